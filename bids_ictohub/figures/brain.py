"""Slices of the MRI as images, which the page draws the contacts on. Left is always on the left."""

import base64
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy
from PIL import Image, ImageColor

from bids_ictohub.anatomy.face import Faceless
from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array

# Horizontal, vertical and hidden axis, and the letters on the left and the right.
_VIEWS = ((1, 2, 0, "P", "A"), (0, 2, 1, "L", "R"), (0, 1, 2, "L", "R"))
# In millimetres: a pixel, and the greatest distance from a contact to its nearest slice.
_PIXEL, NEAREST = 0.7, 2.0


class Outline(NamedTuple):
    """The edge of the voxels above `level`."""

    volume: Volume
    level: float
    colour: str
    pixels: int = 1


def slices(mri: Faceless, through: Array, outlines: Sequence[Outline], near: Sequence[Array] = ()) -> dict[str, Any]:
    """`Slices` in scripts/brain/flat.js: three through one point, and enough others to pass `near` the given points."""
    tissue = np.vstack([mri.kept.world(np.argwhere(mri.kept.data > 0.5)), through])
    centre, reach = (tissue.min(axis=0) + tissue.max(axis=0)) / 2, min(np.ptp(tissue, axis=0).max() / 2 + 5, 140)
    stacks = []
    for view in _VIEWS:
        across, up = (np.arange(centre[axis] - reach, centre[axis] + reach, _PIXEL) for axis in view[:2])
        # World points, so that a slice is upright whatever the order of the voxels.
        points = np.empty((len(up), len(across), 3))
        points[..., view[0]], points[..., view[1]] = np.meshgrid(across, up[::-1])
        planes = []
        for depth in _depths(through[view[2]], [point[view[2]] for point in near]):
            points[..., view[2]] = depth
            planes.append({"depth": float(depth), "webp": _image(mri, points, outlines)})
        extent = [float(edge) for side in (across, up) for edge in (side[0] - _PIXEL / 2, side[-1] + _PIXEL / 2)]
        stacks.append({"view": view, "extent": extent, "planes": planes})
    return {"through": through.tolist(), "stacks": stacks}


def _depths(first: float, wanted: list[float]) -> list[float]:
    depths, left = [first], np.sort([depth for depth in wanted if abs(depth - first) > NEAREST])
    while len(left):
        served = left <= left[0] + 2 * NEAREST
        depths.append((left[0] + left[served][-1]) / 2)
        left = left[~served]
    return depths


def _image(mri: Faceless, points: Array, outlines: Sequence[Outline]) -> str:
    shown = mri.shows(points)
    values = np.where(shown, mri.mri.sample(points), 0)
    greys = 255 * np.clip(values / (np.percentile(values, 99.5) * 1.15 or 1), 0, 1)
    pixels, buffer = np.repeat(greys.astype(np.uint8)[..., None], 3, axis=2), io.BytesIO()
    for volume, level, colour, width in outlines:
        inside = volume.sample(points) > level
        pixels[shown & inside & ~scipy.ndimage.binary_erosion(inside, iterations=width)] = ImageColor.getrgb(colour)
    Image.fromarray(pixels).save(buffer, "WEBP", quality=85)
    return base64.b64encode(buffer.getvalue()).decode()
