"""Finding a participant's images, in the dataset and in derivative folders."""

from dataclasses import dataclass
from pathlib import Path

from bids_ictohub.dataset.implant.coordinates import NATIVE, space_name
from bids_ictohub.dataset.layout import entities

_MRI = ("t1w", "t2w", "flair")
FREESURFER_ATLAS = "aparc+aseg"


@dataclass(frozen=True)
class ImageFile:
    path: Path
    # t1w, postoperative, ct, mask, contacts or atlas.
    role: str
    session: str
    space: str
    root: Path

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def is_planned(self) -> bool:
        return any(value.lower().startswith("plan") for key, value in entities(self.name).items() if key != "sub")

    @property
    def signature(self) -> tuple[str, int, int]:
        status = self.path.stat()
        return self.name, status.st_size, status.st_mtime_ns


def is_postoperative(label: str) -> bool:
    return label.lower().startswith("post") and not any(word in label.lower() for word in ("impl", "gad", "contrast"))


def find_images(participant: str, roots: list[Path]) -> list[ImageFile]:
    found = []
    for root in roots:
        patterns = [
            f"{participant}/{session}{folder}/*.nii*" for session in ("", "ses-*/") for folder in ("anat", "ct")
        ]
        patterns += [f"{tool}{participant}/mri/{FREESURFER_ATLAS}.*" for tool in ("", "freesurfer/")]
        for path in sorted(path for pattern in patterns for path in root.glob(pattern)):
            named = entities(path.name)
            if (
                path.name.endswith((".nii", ".nii.gz", ".mgz"))
                and path.name[0] != "."
                and (role := _role(path.name, named))
            ):
                found.append(ImageFile(path, role, named.get("ses", ""), space_name(named.get("space", NATIVE)), root))
    return found


def _role(name: str, named: dict[str, str]) -> str:
    suffix = name.split(".")[0].rsplit("_", 1)[-1].lower()
    if suffix == "mask":
        return "mask" if named.get("label", "").lower() == "resection" else ""
    if suffix in ("dseg", FREESURFER_ATLAS):
        return "contacts" if named.get("desc", "").lower() == "contacts" else "atlas"
    if suffix in _MRI and any(is_postoperative(named.get(key, "")) for key in ("ses", "acq", "rec", "desc")):
        return "postoperative"
    return suffix if suffix in ("t1w", "ct") else ""
