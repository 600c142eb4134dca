"""Finding a participant's images, in the dataset and in derivative folders."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bids_ictohub.dataset.implant.systems import ACPC, NATIVE, space_name
from bids_ictohub.dataset.layout import entities

POSTOPERATIVE, POSTIMPLANTATION = "post-operative", "post-implantation"
MRIS = ("t1w", "mri", "postoperative")
SCANS = (*MRIS, "ct")
# The preferred one comes first.
FREESURFER_ATLASES = ("aparc+aseg", "aparcaseg", "aparc.dktatlas+aseg", "aparc.a2009s+aseg")
_MRI = ("t1w", "t2w", "flair")
_EXTENSION = re.compile(r"\.(nii|nii\.gz|mg[zh]|gii)$", re.IGNORECASE)
_PIAL = re.compile(r"[lr]h\.pial(\.t1|(\.surf)?\.gii)?|(.*_)?pial(\.[lr])?\.surf\.gii")
_FREESURFER_VOLUMES = {"t1": "conformed", "orig": "conformed", "brain": "brain", "brainmask": "brain"}
# Where datasets keep what other tools made of their images.
_SHIPPED = (
    *("freesurfer", "derivatives", "sourcedata", "derivatives/*", "sourcedata/*"),
    *("derivatives/*/freesurfer", "derivatives/*/sourcedata/freesurfer"),
)


@dataclass(frozen=True)
class ImageFile:
    path: Path
    # One of `SCANS`, mask, contacts, atlas, pial, brain (a brain mask or a skull-stripped image), or conformed
    # (FreeSurfer's copy of its input).
    role: str
    session: str
    space: str
    root: Path
    # The FreeSurfer subject's folder that it lies in.
    reconstruction: Path | None = None

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def stem(self) -> str:
        return _EXTENSION.sub("", self.name)

    @property
    def is_present(self) -> bool:
        """An image that a sidecar names in vain keeps the relative path that it gave."""
        return self.path.is_absolute()

    @property
    def is_freesurfer_scan(self) -> bool:
        return self.reconstruction is not None and self.role in ("conformed", "brain")

    @property
    def is_planned(self) -> bool:
        return any(value.lower().startswith("plan") for key, value in entities(self.name).items() if key != "sub")

    @property
    def phase(self) -> str:
        """Empty unless its name says that it follows the implantation or the resection."""
        return _phase(entities(self.name), self.session)

    @property
    def freesurfer_atlas(self) -> str:
        return next((name for name in FREESURFER_ATLASES if name in self.name.lower()), "")

    @property
    def identity(self) -> tuple[str, str, int]:
        """What stays when it is copied."""
        return self.name, self.session, self.path.stat().st_size

    @property
    def signature(self) -> tuple[str, int, int]:
        status = self.path.stat()
        return self.name, status.st_size, status.st_mtime_ns

    @property
    def digest(self) -> str:
        with self.path.open("rb") as image:
            return hashlib.file_digest(image, "sha256").hexdigest()[:32]


def phase_named(label: str) -> str:
    if re.match(r"implant|post.*(imp|elec|[si]eeg|ecog)", label, re.IGNORECASE):
        return POSTIMPLANTATION
    return POSTOPERATIVE if re.match(r"post(?!.*(gad|contrast))", label, re.IGNORECASE) else ""


def _phase(named: dict[str, str], session: str) -> str:
    labels = (session, *(named.get(key, "") for key in ("acq", "rec", "desc")))
    return next(filter(None, map(phase_named, labels)), "")


def find_images(participant: str, roots: list[Path]) -> list[ImageFile]:
    """What decides a resection or a position is taken only from the roots themselves; anatomy also from below them."""
    found: dict[Path, ImageFile] = {}
    roots = [root.absolute() for root in roots]
    for root in roots:
        for image in _images_in(root, participant):
            found.setdefault(image.path, image)
    for folder in (folder for root in roots for pattern in _SHIPPED for folder in sorted(root.glob(pattern))):
        for image in _images_in(folder, participant):
            is_named_atlas = image.freesurfer_atlas or entities(image.name).keys() & {"atlas", "seg"}
            if image.role in ("t1w", "pial", "brain", "conformed") or (image.role == "atlas" and is_named_atlas):
                found.setdefault(image.path, image)
    return list(found.values())


def describe(path: Path, root: Path) -> ImageFile:
    """What its name and its folders say of a file; the role is empty if they say nothing."""
    named, folders = entities(path.name), path.relative_to(root).parts[:-1]
    session = named.get("ses") or entities("_".join(folders)).get("ses", "")
    label = named.get("space", ACPC if "acpc" in path.name.lower() else NATIVE)
    space = NATIVE if label.lower() == "fsnative" else space_name(label)
    role, reconstruction = _role(path.name, named, session), None
    if path.parent.name in ("mri", "surf"):
        reconstruction = path.parent.parent
    elif role and role not in SCANS and not path.name.startswith("sub-") and path.parent.name != "anat":
        reconstruction = path.parent
    return ImageFile(path, role, session, space, root, reconstruction)


def _images_in(root: Path, participant: str) -> Iterator[ImageFile]:
    subjects = (participant, f"{participant}/ses-*", f"{participant}_ses-*")
    patterns = [f"{subject}/{folder}*" for subject in subjects for folder in ("anat/", "ct/", "mri/", "surf/", "")]
    for path in sorted(path for pattern in patterns for path in root.glob(pattern)):
        if path.name[0] != "." and (image := describe(path, root)).role:
            yield image


def _role(name: str, named: dict[str, str], session: str) -> str:
    if _PIAL.fullmatch(name.lower()):
        return "pial"
    if not _EXTENSION.search(name) or name.lower().endswith(".gii"):
        return ""
    stem, description = _EXTENSION.sub("", name).lower(), named.get("desc", "").lower()
    suffix = stem.removesuffix("_acpc").rsplit("_", 1)[-1]
    if suffix == "mask":
        label = named.get("label", "").lower()
        return "mask" if label == "resection" else "brain" if "brain" in (label, description) else ""
    if suffix in ("dseg", *FREESURFER_ATLASES):
        return "contacts" if description == "contacts" else "atlas"
    if suffix in _MRI:
        if _phase(named, session) == POSTOPERATIVE:
            return "postoperative"
        return "brain" if description in ("brain", "skullstripped") else "t1w" if suffix == "t1w" else "mri"
    return suffix if suffix == "ct" else _FREESURFER_VOLUMES.get(stem, "")
