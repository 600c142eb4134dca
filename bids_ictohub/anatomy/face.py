"""Keeping the face out of the pictures: telling a brain from a head, and cutting a head down to its cranium."""

from dataclasses import dataclass

import numpy as np
import scipy

from bids_ictohub.anatomy.regions import head_of, largest_part
from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array

# In mm³. The hull of a large brain holds about 2 litres, and that of an adult's head over 3.
_LARGEST_HULL = 2.4e6
# In mm². A neck leaves the image through more than this; a closely cropped brain only touches the edge.
_NECK = 1200.0
# Of a stripped image, at least this share is one solid piece. In a head, the dark skull parts scalp and brain.
_SOLID = 0.85
# Millimetres taken off the outside of a head, and kept below its top.
_SKIN, _HEIGHT = 7.0, 150.0


def is_brain_sized(points: Array) -> bool:
    try:
        return bool(scipy.spatial.ConvexHull(points).volume <= _LARGEST_HULL)
    except (scipy.spatial.QhullError, ValueError):
        return False


def is_stripped(image: Volume) -> bool:
    """Whether a mask or an image holds a brain and no more, whatever its name says. In doubt it does not."""
    coarse = image.coarse(2)
    bright = coarse.data[coarse.data > coarse.data.mean()]
    if not len(bright):
        return False
    anything, tissue = (coarse.data > share * np.median(bright) for share in (0.15, 0.45))
    areas = coarse.spacing.prod() / coarse.spacing
    if max(anything.take(end, axis).sum() * areas[axis] for axis in range(3) for end in (0, -1)) > _NECK:
        return False
    if not is_brain_sized(coarse.world(np.argwhere(anything & ~scipy.ndimage.binary_erosion(anything)))):
        return False
    core = scipy.ndimage.binary_dilation(largest_part(scipy.ndimage.binary_erosion(tissue)), iterations=3)
    return bool(core[tissue].mean() >= _SOLID)


@dataclass(frozen=True)
class Faceless:
    """An MRI, and the part of it that may be shown."""

    mri: Volume
    # From 0 to 1; the edge lies at a half.
    kept: Volume

    def shows(self, points: Array) -> Array:
        return self.kept.sample(points) > 0.5

    def sample(self, points: Array) -> Array:
        return np.where(self.shows(points), self.mri.sample(points), 0)


def without_face(mri: Volume) -> Faceless:
    """Of a head, what a large ball reaches from inside, less the skin: no nose, lips, chin or ears."""
    coarse = mri.coarse(2)
    head = head_of(coarse)
    solid = np.pad(head.data > 0, 1)
    # Sinuses and airways are open to the outside, but are holes in some plane.
    for axis in range(3):
        plane = scipy.ndimage.generate_binary_structure(3, 1)
        np.moveaxis(plane, axis, 0)[::2] = False
        solid = scipy.ndimage.binary_fill_holes(solid, plane)
    if is_stripped(coarse) or not solid.any():
        kept = scipy.ndimage.binary_dilation(solid)
    else:
        depth = scipy.ndimage.distance_transform_edt(solid, head.spacing)
        radius = 0.55 * depth.max()
        kept = scipy.ndimage.distance_transform_edt(depth < radius, head.spacing) <= max(radius - _SKIN, 0)
        heights = head.world(np.argwhere(kept))[:, 2]
        kept[kept] = heights > heights.max() - _HEIGHT
    return Faceless(
        mri, Volume(scipy.ndimage.gaussian_filter(kept.astype(np.float32), 1)[1:-1, 1:-1, 1:-1], head.affine)
    )
