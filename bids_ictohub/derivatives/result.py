"""What one task produces. It holds no clinical label."""

import io
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bids_ictohub import FORMAT_VERSION
from bids_ictohub.arrays import Array
from bids_ictohub.errors import OutputError

_GROUPS = ("nodes", "courses", "matrices", "arrays", "networks")
_PLAIN = ("members", "facts", "notes", "skipped", "failure", "code", "with_networks")


@dataclass
class Result:
    # The one or two contacts of each channel.
    members: list[tuple[str, ...]] = field(default_factory=list)
    # One value per channel, by measure.
    nodes: dict[str, Array] = field(default_factory=dict)
    times: Array = field(default_factory=lambda: np.empty(0))
    # `[time, channel]`, by measure.
    courses: dict[str, Array] = field(default_factory=dict)
    # `[source, target]`, by description; the empty description is the only matrix.
    matrices: dict[str, Array] = field(default_factory=dict)
    # Whatever else the analysis needs for its statistics and figures.
    arrays: dict[str, Array] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    # `[time, source, target]`, kept only on request.
    networks: dict[str, Array] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skipped: str = ""
    failure: str = ""
    code: str = ""
    with_networks: bool = False

    @property
    def channels(self) -> list[str]:
        return ["-".join(contacts) for contacts in self.members]

    def to_bytes(self) -> bytes:
        arrays = {f"{group}.{name}": array for group in _GROUPS for name, array in getattr(self, group).items()}
        plain = {"format_version": FORMAT_VERSION, **{name: getattr(self, name) for name in _PLAIN}}
        return packed({"times": self.times, "about": np.frombuffer(json.dumps(plain).encode(), np.uint8), **arrays})


def packed(arrays: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def load_result(path: Path, groups: tuple[str, ...] = _GROUPS[:-1]) -> Result | None:
    """`None` if the file is absent or damaged, in which case its task is simply done again."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            plain = json.loads(stored["about"].tobytes())
            check_format(plain["format_version"], path)
            result = Result(times=stored["times"], **{name: plain[name] for name in _PLAIN})
            for key in stored.files:
                group, _, name = key.partition(".")
                if group in groups:
                    getattr(result, group)[name] = stored[key]
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None
    result.members = [tuple(contacts) for contacts in result.members]
    return result


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise OutputError(f"{path} has format version {version}, from a newer release. Upgrade bids-ictohub.")
