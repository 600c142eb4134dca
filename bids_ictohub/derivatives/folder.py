"""The output folder: where everything goes."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bids_ictohub import FORMAT_VERSION, __version__
from bids_ictohub.dataset.layout import read_json
from bids_ictohub.derivatives.atomic import write_atomically
from bids_ictohub.errors import IctohubError, OutputError
from bids_ictohub.revisions import REVISION

NAME = "bids-ictohub"
VERSIONS = {"Version": __version__, "FormatVersion": FORMAT_VERSION, "Revision": REVISION}
DESCRIPTION = Path("dataset_description.json")
# Every output belongs to a participant or to one of these. Each is also the name of its owner's folder.
GROUP, TOP = "group", ""
# Where the user's edits are kept, and files of which it is unknown whether they were edited.
CORRECTIONS = Path("corrections")
UNVERIFIED = CORRECTIONS / "unverified"


@dataclass(frozen=True)
class Place:
    """A file of one participant, named in BIDS terms: `<stem>[_meas-…][_desc-…]_<suffix>`."""

    participant: str
    suffix: str
    stem: str = ""
    session: str = ""
    datatype: str = ""
    measure: str = ""
    description: str = ""

    @property
    def path(self) -> Path:
        session = f"ses-{self.session}" if self.session else ""
        entities = [f"{key}-{value}" for key, value in (("meas", self.measure), ("desc", self.description)) if value]
        name = "_".join(
            filter(None, [self.stem or "_".join(filter(None, [self.participant, session])), *entities, self.suffix])
        )
        return Path(self.participant, session, self.datatype, name)


@dataclass(frozen=True)
class OutputFolder:
    root: Path
    # The files in it that this command was given, relative to `root`.
    inputs: frozenset[Path] = frozenset()

    def is_ours(self) -> bool:
        makers = (self.read_json(DESCRIPTION) or {}).get("GeneratedBy")
        return isinstance(makers, list) and any(isinstance(one, dict) and one.get("Name") == NAME for one in makers[:1])

    def locate(self, relative: Path) -> Path:
        path = self.root / relative
        if not path.parent.resolve().is_relative_to(self.root.resolve()):
            raise OutputError(
                f"{path} leads outside the output folder. Remove the link, or rename what it is made from."
            )
        return path

    def write(self, relative: Path, content: bytes | str) -> None:
        """For the app's own records, such as the store. What a user may edit is written by a `Writer`."""
        write_atomically(self.locate(relative), content.encode() if isinstance(content, str) else content)

    def write_json(self, relative: Path, content: dict[str, Any]) -> None:
        self.write(relative, json_text(content))

    def read_json(self, relative: Path) -> dict[str, Any] | None:
        try:
            content = read_json(self.root / relative)
        except IctohubError:
            return None
        version = content.get("FormatVersion")
        check_format(version if isinstance(version, int) else 0, self.root / relative)
        return content


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise OutputError(f"{path} has format version {version}, from a newer release. Upgrade bids-ictohub.")


def stored_path(participant: str, kind: str, key: str) -> Path:
    return Path(participant, "store", f"{kind}-{key}.npz")


def provenance_path(participant: str) -> Path:
    return Place(participant, "provenance.json").path


def report_path(name: str) -> Path:
    return Path(f"{name}.html")


def group_path(name: str) -> Path:
    return Path(GROUP, name)
