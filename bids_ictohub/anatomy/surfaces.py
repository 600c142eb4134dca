"""Pial surfaces, and the way from FreeSurfer's surface RAS to the scanner's."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import nibabel as nib
import numpy as np
from nibabel.affines import apply_affine, from_matvec

from bids_ictohub.anatomy.files import ImageFile
from bids_ictohub.anatomy.regions import distances_to
from bids_ictohub.anatomy.volume import Grid, Volume, grid_of, surface_to_scanner
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.formats.files import refuse_pointer
from bids_ictohub.errors import DataError
from bids_ictohub.notes import Note, info

# The tag by which a FreeSurfer surface says that its vertices are in scanner RAS already.
_SCANNER_TAG = np.array([2, 1, 20], ">i4").tobytes() + b"valid"
# Millimetres that a surface's vertices lie outside the brain, on average.
_CLEARLY_OUTSIDE = 0.1


class Mesh(NamedTuple):
    # `[vertex, axis]` in millimetres, and `[triangle, corner]` as indices of vertices.
    vertices: Array
    faces: Array


class _Stored(NamedTuple):
    mesh: Mesh
    # From surface RAS to scanner RAS, if the file tells it.
    geometry: Array | None
    # Whether it says that its vertices are in scanner RAS already.
    is_moved: bool


def load_surface(image: ImageFile, matrix: Array) -> Mesh:
    """One of `Anatomy.surfaces`, in the contacts' space: `load_surface(*anatomy.surfaces[0])`."""
    mesh = _read(image.path).mesh
    return Mesh(apply_affine(matrix, mesh.vertices), mesh.faces)


def hemisphere_of(surface: ImageFile) -> str:
    name = surface.name.lower()
    marks = {"L": ("lh.", "hemi-l", ".l."), "R": ("rh.", "hemi-r", ".r.")}
    return next((side for side, own in marks.items() if any(mark in name for mark in own)), "")


def to_scanner(
    surface: ImageFile, siblings: list[ImageFile], tissue: Callable[[], Volume | None], notes: list[Note]
) -> Array:
    """From a surface's vertices to the world of the scan that it was made from.

    Tools move a GIFTI file's vertices and leave its header. So both readings are held against `tissue`, a mask of the
    brain or the head in that world.
    """
    mesh, geometry, is_moved = _read(surface.path)
    if geometry is None and not is_moved:
        geometry = surface_ras_of(siblings, lambda image: grid_of(image.path))
    if geometry is None and not is_moved:
        raise DataError(f"{surface.name} does not say where it lies in the scanner. Add FreeSurfer's mri/orig.mgz.")
    if geometry is None:
        return np.eye(4)
    stated, other = (np.eye(4), geometry) if is_moved else (geometry, np.eye(4))
    sample = mesh.vertices[:: 1 + len(mesh.vertices) // 2000]
    apart = np.linalg.norm(apply_affine(geometry, sample) - sample, axis=1).mean()
    if surface.path.suffix != ".gii" or apart < 1:
        return stated
    mask = tissue()
    own, rival = (distances_to(mask, apply_affine(one, sample)).mean() if mask else 0 for one in (stated, other))
    if own > 2 * rival + _CLEARLY_OUTSIDE:
        frame = "surface" if is_moved else "scanner"
        text = f"It fits the brain only in {frame} RAS, against what its header says, and is drawn so."
        notes.append(info("surface-frame", text, surface.name))
        return other
    if not is_moved and rival <= 2 * own + _CLEARLY_OUTSIDE:
        text = (
            f"It is taken to be in surface RAS, as its header says, and no image confirms that. If it is in scanner "
            f"RAS, it is drawn {apart:.0f} mm off; then remove its VolGeom entries, or add a brain mask."
        )
        notes.append(info("surface-frame", text, surface.name))
    return stated


def surface_ras_of(reconstruction: list[ImageFile], grid_for: Callable[[ImageFile], Grid | None]) -> Array | None:
    """From surface RAS to scanner RAS. It turns too, where FreeSurfer kept the tilt of the scan."""
    for image in sorted(
        reconstruction, key=lambda one: (one.path.suffix != ".mgz", one.role != "pial", one.role != "conformed")
    ):
        if image.role != "pial":
            if grid := grid_for(image):
                is_own = image.path.suffix == ".mgz" and (image.role == "conformed" or grid.is_lia)
                if is_own or grid.is_cube:
                    return (grid if is_own else grid.as_lia).from_surface_ras
                return from_matvec(np.eye(3), grid.centre)
        elif image.path.suffix != ".gii":
            try:
                geometry = _read(image.path).geometry
            except DataError:  # Noted where the surface itself is placed.
                continue
            if geometry is not None and not np.allclose(geometry, np.eye(4)):
                return geometry
    return None


def _read(path: Path) -> _Stored:
    refuse_pointer(path)
    try:
        stored = _read_gifti(path) if path.suffix == ".gii" else _read_freesurfer(path)
        vertices, faces = stored.mesh
        is_whole = np.isfinite(vertices).all() and 0 <= faces.min() <= faces.max() < len(vertices)
    except Exception as error:
        raise DataError(f"{path.name} is empty, truncated or not a surface. Copy or download it again.") from error
    if not is_whole:
        raise DataError(f"{path.name} has triangles without valid corners. Make the surface again.")
    return stored


def _read_freesurfer(path: Path) -> _Stored:
    with warnings.catch_warnings():
        # Both mean that nibabel found no centre, which is dealt with below.
        warnings.filterwarnings("ignore", "Unknown extension code|No volume information")
        vertices, faces, volume = nib.freesurfer.read_geometry(path, read_metadata=True)
    if volume.get("valid", "").startswith("1"):
        directions = np.column_stack([volume[f"{axis}ras"] for axis in "xyz"])
        return _Stored(Mesh(vertices, faces), _geometry(directions, volume["cras"]), False)
    return _Stored(Mesh(vertices, faces), None, _SCANNER_TAG in path.read_bytes())


def _read_gifti(path: Path) -> _Stored:
    """mris_convert keeps surface RAS and records the volume's geometry. Without a centre, it is in scanner RAS."""
    image: Any = nib.load(path)
    (points,), (triangles,) = (image.get_arrays_from_intent(intent) for intent in ("pointset", "triangle"))
    table = np.array([[float(points.meta.get(f"VolGeom{column}_{row}", 0)) for column in "XYZC"] for row in "RAS"])
    is_moved = points.coordsys.dataspace == nib.nifti1.xform_codes.code["scanner"] or not table[:, 3].any()
    return _Stored(Mesh(points.data, triangles.data), _geometry(table[:, :3], table[:, 3]), is_moved)


def _geometry(directions: Array, centre: Array) -> Array:
    """Some writers give only the centre."""
    is_given = np.allclose(directions.T @ directions, np.eye(3), atol=1e-3)
    return surface_to_scanner(directions, centre) if is_given else from_matvec(np.eye(3), centre)
