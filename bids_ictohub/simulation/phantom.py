"""Head phantoms made from the MNI template that nilearn ships: a T1w image, a CT with metal, a post-operative MRI."""

from functools import cache

import nibabel as nib
import numpy as np
from nibabel.affines import apply_affine
from scipy import ndimage
from scipy.spatial.transform import Rotation

from bids_ictohub.arrays import Array

_PADDING = 8
# Air, fluid, skull, scalp, grey matter, white matter.
T1, T2, HOUNSFIELD = (0, 15, 10, 90, 60, 100), (0, 100, 5, 45, 60, 35), (-1000, 8, 1200, 40, 40, 28)
LOBES = ("frontal", "parietal", "temporal", "occipital")


def motion(degrees: tuple[float, float, float], millimetres: tuple[float, float, float]) -> Array:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix(), millimetres
    return matrix


@cache
def _tissues() -> tuple[Array, Array]:
    """Each tissue's share of every 2 mm voxel, and their affine."""
    from nilearn import datasets

    images = [load(resolution=1) for load in (datasets.load_mni152_gm_template, datasets.load_mni152_wm_template)]
    grey, white = (
        np.pad(ndimage.gaussian_filter(image.get_fdata(dtype=np.float32), 0.7)[::2, ::2, ::2], _PADDING)
        for image in images
    )
    depth = 2 * ndimage.distance_transform_edt(
        ~ndimage.binary_fill_holes(ndimage.binary_closing(grey + white > 0.3, iterations=3))
    )
    inner, bone, skin = (ndimage.gaussian_filter((depth <= reach).astype(np.float32), 0.6) for reach in (4, 10, 16))
    grid = np.diag([2.0, 2, 2, 1])
    grid[:3, 3] = -2 * _PADDING
    return np.array([1 - skin, np.maximum(inner - grey - white, 0), bone - inner, skin - bone, grey, white]), images[
        0
    ].affine @ grid


def _grid(spacing: tuple[float, float, float]) -> tuple[Array, Array]:
    """The world points of a field of view around the head, and its affine."""
    affine = np.diag([*spacing, 1.0])
    shape = np.round(np.array([190, 230, 190]) / np.abs(spacing)).astype(int)
    affine[:3, 3] = np.array([0, -18, 8]) - np.array(spacing) * (shape - 1) / 2
    return apply_affine(affine, np.moveaxis(np.indices(tuple(shape), np.float32), 0, -1)).astype(np.float32), affine


def scan(
    contrast: tuple[int, ...],
    spacing: tuple[float, float, float],
    moved: Array,
    rng: np.random.Generator,
    cavity: tuple[Array, float] | None = None,
) -> nib.Nifti1Image:
    """The head, moved in the scanner by `moved`, with noise and perhaps a fluid-filled ball."""
    shares, grid = _tissues()
    points, affine = _grid(spacing)
    head = np.tensordot(np.array(contrast, np.float32), shares, 1)
    data = ndimage.affine_transform(
        head,
        np.linalg.inv(grid) @ np.linalg.inv(moved) @ affine,
        output_shape=points.shape[:3],
        order=1,
        cval=contrast[0],
    )
    if cavity:
        data[np.linalg.norm(points - apply_affine(moved, cavity[0]), axis=-1) <= cavity[1]] = contrast[1]
    return _image(np.round(data + 3 * rng.standard_normal(data.shape, np.float32)).astype(np.int16), affine)


def with_metal(ct: nib.Nifti1Image, positions: Array) -> nib.Nifti1Image:
    data, reach = np.asarray(ct.dataobj).copy(), np.arange(-3, 4)
    offsets = np.stack(np.meshgrid(reach, reach, reach), axis=-1).reshape(-1, 3)
    for position in positions:
        voxels = np.round(apply_affine(np.linalg.inv(ct.affine), position)).astype(int) + offsets
        glare = 9000 * np.exp(-((apply_affine(ct.affine, voxels) - position) ** 2).sum(axis=1) / 1.6)
        data[tuple(voxels.T)] += glare.astype(np.int16)
    return _image(data, ct.affine)


def ball(spacing: tuple[float, float, float], centre: Array, radius: float) -> nib.Nifti1Image:
    points, affine = _grid(spacing)
    return _image((np.linalg.norm(points - centre, axis=-1) <= radius).astype(np.uint8), affine)


def brain_mask() -> nib.Nifti1Image:
    shares, affine = _tissues()
    return _image(ndimage.binary_fill_holes(shares[4] + shares[5] > 0.6).astype(np.uint8), affine)


def lobes() -> nib.Nifti1Image:
    """Rough boxes: 1 to 4 are the left `LOBES`, 5 to 8 the right."""
    points, affine = _grid((3, 3, 3))
    x, y, z = np.moveaxis(points, -1, 0)
    lobe = np.select([y < -70, (z < 2) & (y < 15), y < -25], [4, 3, 2], 1)
    return _image((lobe + 4 * (x > 0)).astype(np.uint8), affine)


def _image(data: Array, affine: Array) -> nib.Nifti1Image:
    image = nib.Nifti1Image(data, affine)
    image.header.set_xyzt_units("mm", "sec")
    image.set_qform(affine, 1)
    image.set_sform(affine, 1)
    return image
