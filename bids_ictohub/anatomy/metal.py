"""Metal contacts in a CT, and their match to named positions."""

import numpy as np
import scipy

from bids_ictohub.anatomy.regions import distances_to, largest_part
from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array

_BRAIN_HU = (-30.0, 110.0)
# Millimetres by which a contact may lie outside the brain, as grids do.
_SURFACE = 5.0
# A match is taken only if every rival is this many times as far.
_CLEAR = 1.5


def metal_blobs(ct: Volume, threshold: float) -> Array:
    """The world centres of the metal inside the brain."""
    coarse = Volume(np.clip(ct.data, -200, 300), ct.affine).coarse(2)
    soft = (coarse.data > _BRAIN_HU[0]) & (coarse.data < _BRAIN_HU[1])
    # Erosion parts the brain from the scalp where they touch through holes in the skull.
    core = largest_part(scipy.ndimage.binary_erosion(soft, iterations=2))
    brain = scipy.ndimage.binary_fill_holes(
        scipy.ndimage.binary_closing(scipy.ndimage.binary_dilation(core, iterations=2), iterations=4)
    )
    labels, count = scipy.ndimage.label(ct.data > threshold, np.ones((3, 3, 3)))
    if not count or not brain.any():
        return np.empty((0, 3))
    voxels = np.argwhere(labels)
    owners, weights = labels[tuple(voxels.T)] - 1, ct.data[tuple(voxels.T)].astype(float)
    centres = ct.world(
        np.column_stack([np.bincount(owners, weights * axis) for axis in voxels.T])
        / np.bincount(owners, weights)[:, None]
    )
    return centres[distances_to(Volume(brain.view(np.uint8), coarse.affine), centres) <= _SURFACE]


def match_blobs(named: Array, blobs: Array, largest_shift: float) -> dict[int, int]:
    """Each position's blob, where the two are near and clearly each other's nearest. Nothing is guessed."""
    if not len(named) or not len(blobs):
        return {}
    distances, matches = np.linalg.norm(named[:, None] - blobs, axis=2), {}
    for position, blob in enumerate(distances.argmin(axis=1)):
        rivals = np.append(np.delete(distances[position], blob), np.delete(distances[:, blob], position))
        if distances[position, blob] <= largest_shift and (rivals > _CLEAR * distances[position, blob]).all():
            matches[position] = int(blob)
    return matches
