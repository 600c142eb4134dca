"""The best surface of a brain to draw the contacts on. It is never that of a head."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import nibabel as nib
import numpy as np
import scipy
from nibabel.affines import apply_affine

from bids_ictohub.anatomy.face import is_brain_sized, is_stripped
from bids_ictohub.anatomy.localise import Anatomy
from bids_ictohub.anatomy.meshes import decimated, joined, surface_of
from bids_ictohub.anatomy.placing import Placed
from bids_ictohub.anatomy.regions import binary
from bids_ictohub.anatomy.surfaces import Mesh, load_surface
from bids_ictohub.anatomy.volume import Volume, load_volume
from bids_ictohub.dataset.implant.systems import is_like_mni, is_same_space
from bids_ictohub.errors import DataError
from bids_ictohub.installed import package_folder
from bids_ictohub.wording import listed

# The page numbers vertices in 16 bits.
_BRAIN_TRIANGLES, _MASK_TRIANGLES = 64_000, 3_000
# As FreeSurfer publishes it, under "CoordinateSystems".
_MNI305_TO_MNI152 = np.array(
    [
        [0.9975, -0.0073, 0.0176, -0.0429],
        [0.0146, 1.0009, -0.0024, 1.5496],
        [-0.0130, -0.0093, 0.9971, 1.1840],
        [0, 0, 0, 1],
    ]
)


class Cortex(NamedTuple):
    mesh: Mesh | None
    # What it is, and why anything better was passed over.
    caption: str


def cortex_of(anatomy: Anatomy, space: str) -> Cortex:
    faults: list[str] = []
    for mesh, caption in _candidates(anatomy, space, faults):
        return Cortex(decimated(mesh, _BRAIN_TRIANGLES), " ".join([caption, *faults]))
    return Cortex(None, " ".join([f"Positions in {space} space, without a surface or mask of the brain.", *faults]))


def mask_surface(mask: Placed) -> Mesh:
    volume = binary(load_volume(mask.image.path)).moved(mask.matrix)
    (box,) = scipy.ndimage.find_objects(volume.data)
    shift = nib.affines.from_matvec(np.eye(3), [side.start for side in box])
    return decimated(surface_of(Volume(volume.data[box], volume.affine @ shift)), _MASK_TRIANGLES)


def _candidates(anatomy: Anatomy, space: str, faults: list[str]) -> Iterator[tuple[Mesh, str]]:
    if anatomy.surfaces:
        names = listed(one.image.name for one in anatomy.surfaces)
        try:
            mesh = joined([load_surface(*one) for one in anatomy.surfaces])
        except DataError as error:
            faults.append(str(error))
        else:
            if is_brain_sized(mesh.vertices[:: 1 + len(mesh.vertices) // 20_000]):
                yield mesh, f"The patient's pial surface ({names})."
            faults.append(f"{names}: not the size of a brain, so not drawn.")
    for placed in filter(None, (anatomy.brain, anatomy.atlas)):
        try:
            yield _outside_of(placed), f"The outside of {placed.image.name}."
        except DataError as error:
            faults.append(str(error))
    if is_same_space(space, "MNI305"):
        yield _fsaverage(), "The fsaverage template, not this patient's brain."
    elif is_like_mni(space):
        vertices, faces = _fsaverage()
        caption = f"A template (fsaverage, moved to MNI152), which can differ from {space} by several millimetres."
        yield Mesh(apply_affine(_MNI305_TO_MNI152, vertices), faces), caption


def _outside_of(placed: Placed) -> Mesh:
    volume = load_volume(placed.image.path).moved(placed.matrix)
    if placed.image.role == "atlas":
        volume = Volume((volume.data > 0).view(np.uint8), volume.affine)
    coarse = volume.coarse(2)
    if not is_stripped(coarse):
        raise DataError(f"{placed.image.name} may hold more than the brain, so it is not drawn.")
    tissue = coarse.data > 0.5 * np.median(coarse.data[coarse.data > coarse.data.mean()])
    return surface_of(Volume(scipy.ndimage.binary_fill_holes(tissue), coarse.affine))


@cache
def _fsaverage() -> Mesh:
    """Read from nilearn's files, since importing that package takes two seconds."""
    package = package_folder("nilearn")
    assert package is not None
    folder = package / "datasets" / "data" / "fsaverage5"
    sides: list[Any] = [nib.load(folder / f"pial_{side}.gii.gz") for side in ("left", "right")]
    return joined([Mesh(*side.agg_data(("pointset", "triangle"))) for side in sides])
