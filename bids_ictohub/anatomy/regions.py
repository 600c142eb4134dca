"""Where points lie with respect to a mask, the head, or a label volume."""

from importlib import resources

import numpy as np
import scipy

from bids_ictohub.anatomy.files import ImageFile
from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.formats.tables import read_table
from bids_ictohub.dataset.layout import entities
from bids_ictohub.errors import DataError

# Grids lie on the brain and may be outside a skull-stripped image by this many millimetres.
_HEAD_TOLERANCE = 8.0
_TEMPLATE_CENTRE, _TEMPLATE_RADII = (0, -18, 8), (95, 115, 100)


def binary(mask: Volume) -> Volume:
    """A few whole-numbered labels all count; an interpolated or smoothed mask is cut at half its height."""
    values = np.unique(mask.data[mask.data != 0])
    if values[-1] <= 0:
        raise DataError("The resection mask has no positive voxel. Save it as 0 and 1.")
    is_labelled = len(values) <= 8 and values[0] > 0 and (values == np.round(values)).all()
    return Volume((mask.data > (0 if is_labelled else values[-1] / 2)).view(np.uint8), mask.affine)


def distances_to(mask: Volume, points: Array) -> Array:
    """Millimetres to the nearest face of the mask's voxels; 0 inside."""
    inside = mask.data > 0
    (box,) = scipy.ndimage.find_objects(inside.view(np.uint8))
    surface = np.argwhere(inside[box] & ~scipy.ndimage.binary_erosion(inside[box])) + [side.start for side in box]
    nearest = surface[
        scipy.spatial.KDTree(mask.world(surface)).query(points, list(range(1, min(len(surface), 16) + 1)))[1]
    ]
    closest = np.clip(mask.voxels(points)[:, None], nearest - 0.5, nearest + 0.5)
    distances = np.linalg.norm(mask.world(closest) - points[:, None], axis=2).min(axis=1)
    return np.where(Volume(inside.view(np.uint8), mask.affine).sample(points, order=0) > 0, 0, distances)


def largest_part(mask: Array) -> Array:
    labels, count = scipy.ndimage.label(mask)
    return labels == 1 + np.bincount(labels.ravel())[1:].argmax() if count else mask


def head_of(mri: Volume) -> Volume:
    coarse = mri.coarse(3)
    low, high = np.percentile(coarse.data, [2, 99.9])
    tissue = np.pad(coarse.data > low + 0.12 * (high - low), 3)
    head = scipy.ndimage.binary_fill_holes(scipy.ndimage.binary_closing(tissue, iterations=3))[3:-3, 3:-3, 3:-3]
    return Volume(largest_part(head).view(np.uint8), coarse.affine)


def outside_head(points: Array, mri: Volume | None) -> Array:
    """Without an MRI, the points must be in a template space, and the head is an ellipsoid around its brain."""
    if mri is None:
        return (((points - _TEMPLATE_CENTRE) / _TEMPLATE_RADII) ** 2).sum(axis=1) > 1
    head = head_of(mri)
    return distances_to(head, points) > _HEAD_TOLERANCE if head.data.any() else np.zeros(len(points), bool)


def lookup_table(image: ImageFile) -> dict[int, str]:
    stem = image.stem
    if image.freesurfer_atlas:
        lines = resources.files("mne").joinpath("data/FreeSurferColorLUT.txt").read_text().splitlines()
        return {int(words[0]): words[1] for words in map(str.split, lines) if words and words[0].isdecimal()}
    own = entities(stem).items()
    for folder in (folder for folder in image.path.parents if folder.is_relative_to(image.root)):
        fitting = [path for path in folder.glob("*dseg.tsv") if entities(path.name).items() <= own]
        if fitting:
            rows = read_table(max(fitting, key=lambda path: (len(path.name), path.name)), ["index"]).rows
            return {int(index): row.text("name", "label") for row in rows if (index := row.number("index"))}
    raise DataError(f"{image.name} has no lookup table. Add {stem}.tsv with the columns index and name.")


def centroids(labels: Volume) -> dict[int, Array]:
    voxels = np.argwhere(labels.data > 0)
    values = np.round(labels.data[tuple(voxels.T)]).astype(int)
    return {int(value): labels.world(voxels[values == value].mean(axis=0)) for value in np.unique(values)}


def labels_at(atlas: Volume, points: Array, radius: float) -> list[int]:
    """Each point's label, else the nearest within `radius`, else 0."""
    return [int(row[np.argmax(row != 0)]) for row in labels_around(atlas, points, radius)]


def labels_around(atlas: Volume, points: Array, radius: float) -> Array:
    """`[point, sample]`: the labels within `radius`, the nearest first."""
    steps = np.linspace(-radius, radius, 9)
    offsets = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    lengths = np.linalg.norm(offsets, axis=1)
    offsets = offsets[np.argsort(lengths, kind="stable")][: (lengths <= radius).sum()]
    return np.round(atlas.sample(points[:, None] + offsets, order=0)).astype(int)


def nearest_label(atlas: Volume, point: Array, radius: float, labels: list[int]) -> int:
    """Of `labels`, that of the point's voxel, else that of the nearest voxel's centre within `radius`, else 0."""
    inverse = np.linalg.inv(atlas.affine)
    own = np.floor(inverse[:3, :3] @ point + inverse[:3, 3] + 0.5)
    reach = np.ceil(radius * np.linalg.norm(inverse[:3, :3], axis=1))
    low, high = (np.clip(corner, 0, atlas.data.shape).astype(int) for corner in (own - reach, own + reach + 1))
    box = np.round(atlas.data[tuple(map(slice, low, high))])
    is_labelled = np.isin(box, labels)
    if not is_labelled.any():
        return 0
    voxels = np.argwhere(is_labelled) + low
    distances = np.where((voxels == own).all(axis=1), 0, np.linalg.norm(atlas.world(voxels) - point, axis=1))
    return int(box[is_labelled][distances.argmin()]) if distances.min() <= radius else 0
