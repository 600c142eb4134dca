"""Contact scores as an image that any viewer can lay over the MRI."""

import numpy as np

from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array

RADIUS = 2.5
_WIDEST = 400


def score_volume(points: Array, values: Array) -> Volume | None:
    """A ball per scored contact, on a 1 mm grid around them all; 0 elsewhere."""
    scored = np.isfinite(values) & np.isfinite(points).all(axis=1)
    points, values = points[scored], values[scored]
    if not scored.any() or np.ptp(points, axis=0).max() > _WIDEST:
        return None
    corner, reach = np.floor(points.min(axis=0)) - 5, np.arange(-3, 4)
    data = np.zeros((np.ceil(points.max(axis=0)) + 6 - corner).astype(int), np.float32)
    near = np.round(points - corner)[:, None] + np.stack(np.meshgrid(reach, reach, reach), axis=-1).reshape(-1, 3)
    distances = np.linalg.norm(near - (points - corner)[:, None], axis=2)
    owners, places = np.nonzero(distances <= RADIUS)
    # Where balls overlap, the nearest contact has the voxel.
    order = np.argsort(distances[owners, places], kind="stable")
    voxels, first = np.unique(np.ravel_multi_index(tuple(near[owners, places][order].astype(int).T), data.shape), True)
    data.flat[voxels] = values[owners[order][first]]
    affine = np.eye(4)
    affine[:3, 3] = corner
    return Volume(data, affine)
