"""A 3-D image with a trustworthy place in the world."""

import gzip
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
import scipy
from nibabel.affines import apply_affine, from_matvec, voxel_sizes
from nibabel.orientations import axcodes2ornt, inv_ornt_aff, ornt_transform

from bids_ictohub.arrays import Array
from bids_ictohub.dataset.formats.files import refuse_pointer
from bids_ictohub.errors import DataError
from bids_ictohub.notes import Note, info

# An image takes about 10 bytes per voxel while it is read.
MAX_VOXELS = 200_000_000


@dataclass(frozen=True)
class Volume:
    data: Array
    # From voxel indices to RAS millimetres.
    affine: Array

    @property
    def spacing(self) -> Array:
        return voxel_sizes(self.affine)

    def world(self, voxels: Array) -> Array:
        return apply_affine(self.affine, voxels)

    def voxels(self, points: Array) -> Array:
        return apply_affine(np.linalg.inv(self.affine), points)

    def sample(self, points: Array, order: int = 1) -> Array:
        """Values at world points `[…, axis]`."""
        indices = np.moveaxis(self.voxels(points), -1, 0)
        return scipy.ndimage.map_coordinates(self.data, indices, output=np.float32, order=order, mode="grid-constant")

    def moved(self, transform: Array) -> "Volume":
        return Volume(self.data, transform @ self.affine)

    def coarse(self, millimetres: float) -> "Volume":
        """Block means, with voxels of about this size."""
        factors = np.clip(np.round(millimetres / self.spacing), 1, self.data.shape).astype(int)
        shape = self.data.shape // factors
        blocks = self.data[tuple(slice(size) for size in shape * factors)].reshape(
            np.column_stack([shape, factors]).ravel()
        )
        scaling = np.diag([*factors, 1.0])
        scaling[:3, 3] = (factors - 1) / 2
        return Volume(blocks.mean(axis=(1, 3, 5), dtype=np.float32), self.affine @ scaling)

    def to_nifti(self, frame: str = "scanner") -> bytes:
        """`frame` is nibabel's name for a NIfTI transform code."""
        image = nib.Nifti1Image(self.data, self.affine)
        image.header.set_xyzt_units("mm")
        image.set_sform(self.affine, frame)
        image.set_qform(self.affine, frame)
        return gzip.compress(image.to_bytes(), 1, mtime=0)


@dataclass(frozen=True)
class Grid:
    """Where an image's voxels lie."""

    shape: Array
    affine: Array

    @property
    def centre(self) -> Array:
        """As FreeSurfer defines it: half a voxel beyond the middle."""
        return apply_affine(self.affine, self.shape / 2)

    @property
    def is_cube(self) -> bool:
        """Of cubic voxels, as FreeSurfer makes them."""
        sizes = voxel_sizes(self.affine)
        return bool((self.shape == self.shape[0]).all() and self.shape[0] >= 256 and np.ptp(sizes) < 1e-4)

    @property
    def is_conformed(self) -> bool:
        """Such a cube along the scanner's axes, or in FreeSurfer's order of voxels."""
        return self.is_cube and (self.is_lia or np.count_nonzero(np.abs(self.affine[:3, :3]) > 1e-4) == 3)

    @property
    def is_lia(self) -> bool:
        return bool(nib.aff2axcodes(self.affine) == tuple("LIA"))

    @property
    def as_lia(self) -> "Grid":
        """The same voxels in FreeSurfer's order, which a conversion may have changed."""
        turn = ornt_transform(nib.io_orientation(self.affine), axcodes2ornt("LIA"))
        return Grid(self.shape[np.argsort(turn[:, 0])], self.affine @ inv_ornt_aff(turn, self.shape))

    @property
    def conformed_centre(self) -> Array:
        return (self.as_lia if self.is_cube else self).centre

    @property
    def from_surface_ras(self) -> Array:
        """`Norig · inv(Torig)`, if this is the volume that FreeSurfer worked on."""
        return surface_to_scanner(self.affine[:3, :3] / voxel_sizes(self.affine), self.centre)

    @property
    def corners(self) -> Array:
        return apply_affine(self.affine, np.argwhere(np.ones((2, 2, 2))) * (self.shape - 1))

    def matches(self, other: "Grid") -> bool:
        """Whether both have the same voxels, in whatever order."""
        gaps = np.linalg.norm(self.corners[:, None] - other.corners, axis=2).min(axis=1)
        return sorted(self.shape) == sorted(other.shape) and bool(gaps.max() < 0.01)


def surface_to_scanner(directions: Array, centre: Array) -> Array:
    """Surface RAS takes a volume's axes, the columns of `directions`, to point left, down and forward."""
    return from_matvec(directions @ np.array([[-1, 0, 0], [0, 0, -1], [0, 1, 0]]), centre)


def grid_of(path: Path) -> Grid | None:
    """From the header alone. `load_volume` says what is wrong with a file that has none."""
    try:
        image: Any = nib.load(path)
        return Grid(np.array(image.shape[:3]), _affine(image, path, [])) if len(image.shape) >= 3 else None
    except Exception:
        return None


def load_volume(path: Path, notes: list[Note] | None = None) -> Volume:
    refuse_pointer(path)
    try:
        image: Any = nib.load(path)
        shape = image.shape
        if len(shape) < 3 or np.prod(shape[3:]) != 1:
            raise DataError(f"{path.name} has shape {shape}. Save the one 3-D volume that is meant.")
        if np.prod(shape, dtype=float) > MAX_VOXELS:
            raise DataError(
                f"{path.name} has shape {shape}; the limit is {MAX_VOXELS // 10**6} million voxels. Crop it, "
                "or resample it to larger voxels."
            )
        affine = _affine(image, path, [] if notes is None else notes)
        data = np.nan_to_num(image.get_fdata(dtype=np.float32).reshape(shape[:3]), copy=False, posinf=0, neginf=0)
    except DataError:
        raise
    except MemoryError:
        raise DataError(f"{path.name} does not fit into the memory. Crop it, or give the job more.") from None
    except Exception as error:
        cause = str(error).splitlines()[0].replace(str(path), path.name)[:120] if str(error) else type(error).__name__
        raise DataError(
            f"{path.name} is empty, truncated or not an image ({cause}). Copy or download it again."
        ) from error
    if not data.any():
        raise DataError(f"{path.name} is empty: every voxel is 0. Save it again.")
    return Volume(data, affine)


def _affine(image: Any, path: Path, notes: list[Note]) -> Array:
    """The sform where it is set. Whatever leaves the side in doubt is refused."""
    if not hasattr(image, "get_sform"):
        return np.array(image.affine)
    sform, qform = image.get_sform(coded=True)[0], image.get_qform(coded=True)[0]
    if sform is None and qform is None:
        raise DataError(f"{path.name} has neither sform nor qform, so left and right are unknown. Set its orientation.")
    if sform is not None and qform is not None:
        if np.linalg.det(sform) * np.linalg.det(qform) < 0:
            raise DataError(f"{path.name}: sform and qform disagree about left and right. Set both to the right one.")
        if not np.allclose(sform, qform, atol=0.1):
            notes.append(info("sform-used", "The sform and qform differ; the sform is used.", path.name))
    affine = np.array(qform if sform is None else sform)
    affine[:3] *= {"meter": 1e3, "micron": 1e-3}.get(image.header.get_xyzt_units()[0], 1)
    if not (np.isfinite(affine).all() and abs(np.linalg.det(affine)) > 1e-6 and voxel_sizes(affine).max() < 20):
        raise DataError(
            f"{path.name} has voxels of {voxel_sizes(affine).round(4).tolist()} mm. Correct its affine or unit."
        )
    return affine
