"""Finding recordings and their sidecars by the BIDS inheritance principle.

Only one participant's folders are listed at a time, so a cluster job never indexes the whole dataset.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bids_ictohub.dataset.formats.tables import decode
from bids_ictohub.errors import DataError, MissingInputError, UsageError
from bids_ictohub.wording import listed, natural_key

SIGNAL_EXTENSIONS = (".edf", ".vhdr", ".set", ".mefd", ".nwb")
_FILTER_KEYS = {"subject": "sub", "session": "ses", "task": "task", "acquisition": "acq", "run": "run"}


def entities(name: str) -> dict[str, str]:
    return dict(part.split("-", 1) for part in name.split(".")[0].split("_") if "-" in part)


def recording_name(path: Path) -> str:
    return path.name.rsplit("_ieeg.", 1)[0]


def session_of(path: Path) -> str:
    folder = path.parent.parent.name
    return folder.removeprefix("ses-") if folder.startswith("ses-") else ""


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(decode(path.read_bytes()))
    except OSError as error:
        raise MissingInputError(f"{path} cannot be read: {error.strerror}. Check the path, or download it.") from None
    except json.JSONDecodeError as error:
        raise DataError(f"{path.name}, line {error.lineno}: not valid JSON ({error.msg}). Mend that line.") from None
    if not isinstance(content, dict):
        raise DataError(f"{path.name} must hold a JSON object, with names and values in braces.")
    return content


@dataclass(frozen=True)
class Selection:
    """Allowed values per entity; `None` among them allows its absence, and `*` any value."""

    allowed: dict[str, list[str | None]] = field(default_factory=dict)

    @classmethod
    def from_arguments(cls, sessions: list[str], tasks: list[str], filter_file: Path | None) -> "Selection":
        allowed = _read_filter(filter_file) if filter_file else {}
        for key, labels in (("ses", sessions), ("task", tasks)):
            if labels:
                allowed[key] = [label.removeprefix(f"{key}-") for label in labels]
        return cls(allowed)

    def allows(self, key: str, value: str | None) -> bool:
        wanted = self.allowed.get(key, [value])
        if key == "run" and value:
            return any(one == "*" or (one or "x").lstrip("0") == value.lstrip("0") for one in wanted)
        return value in wanted or ("*" in wanted and value is not None)

    def matches(self, path: Path) -> bool:
        found = entities(path.name)
        return all(self.allows(key, found.get(key)) for key in self.allowed)


def _read_filter(path: Path) -> dict[str, list[str | None]]:
    try:
        content = read_json(path)
    except DataError as error:
        raise UsageError(str(error)) from None
    query = content.get("ieeg", content)
    allowed: dict[str, list[str | None]] = {}
    for key, value in query.items() if isinstance(query, dict) else [("ieeg", query)]:
        if key in ("datatype", "suffix"):
            continue
        short = _FILTER_KEYS.get(key, key)
        if short not in _FILTER_KEYS.values():
            raise UsageError(f"{path.name}: cannot filter by '{key}'. Under \"ieeg\", use {listed(_FILTER_KEYS)}.")
        values = value if isinstance(value, list) else [value]
        allowed[short] = [None if one is None else str(one).removeprefix(f"{short}-") for one in values]
    return allowed


class Layout:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._listings: dict[Path, list[Path]] = {}

    def _list(self, folder: Path) -> list[Path]:
        if folder not in self._listings:
            try:
                found = [path for path in folder.iterdir() if path.name[0] != "."] if folder.is_dir() else []
            except OSError as error:
                raise MissingInputError(
                    f"{folder} cannot be listed: {error.strerror}. Check its permissions."
                ) from None
            self._listings[folder] = sorted(found, key=lambda path: natural_key(path.name))
        return self._listings[folder]

    def participants(self) -> list[str]:
        return [path.name for path in self._list(self.root) if path.name.startswith("sub-") and path.is_dir()]

    def recordings(self, participant: str) -> list[Path]:
        """One signal file per recording; of two formats, the first in `SIGNAL_EXTENSIONS`."""
        home = self.root / participant
        folders = [home, *(path for path in self._list(home) if path.name.startswith("ses-"))]
        files = [path for folder in folders for path in self._list(folder / "ieeg") if path.stem.endswith("_ieeg")]
        chosen: dict[str, Path] = {}
        for extension in SIGNAL_EXTENSIONS:
            for path in files:
                if path.suffix.lower() == extension:
                    chosen.setdefault(recording_name(path), path)
        # A sidecar whose signal is absent, or of another format, must still be reported.
        for path in files:
            own = entities(path.name).items()
            if path.suffix == ".json" and not any(own <= entities(name).items() for name in chosen):
                chosen[recording_name(path)] = path
        return sorted(chosen.values(), key=lambda path: natural_key(path.name))

    def sidecars(self, path: Path, suffix: str) -> list[Path]:
        """The files that apply to `path`, from the most general to the most specific."""
        own = entities(path.name).items()
        return [
            sidecar
            for folder in self._levels(path)
            for sidecar in sorted(self._named(folder, suffix), key=lambda sidecar: len(entities(sidecar.name)))
            if entities(sidecar.name).items() <= own
        ]

    def metadata(self, path: Path, suffix: str) -> dict[str, Any]:
        return {key: value for sidecar in self.sidecars(path, suffix) for key, value in read_json(sidecar).items()}

    def electrodes(self, recording: Path) -> list[Path]:
        """The session's electrode tables from the nearest level that has any, whatever their other entities."""
        own = entities(recording.name)
        for folder in reversed(self._levels(recording)):
            found = [
                path
                for path in self._named(folder, "electrodes.tsv")
                if all(entities(path.name).get(key) in (None, own.get(key)) for key in ("sub", "ses"))
            ]
            if found:
                return found
        return []

    def _levels(self, path: Path) -> list[Path]:
        parts = path.relative_to(self.root).parts[:-1]
        levels = [self.root.joinpath(*parts[:depth]) for depth in range(len(parts) + 1)]
        return [*levels[:2], levels[1] / "ieeg", *levels[2:]] if len(levels) == 4 else levels

    def _named(self, folder: Path, suffix: str) -> list[Path]:
        return [path for path in self._list(folder) if path.name == suffix or path.name.endswith(f"_{suffix}")]
