"""A pybids index of one participant's iEEG files, with the little that pybids would miss."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from bids.layout import BIDSLayout, BIDSLayoutIndexer, Query

ENTITIES = ("sub", "ses", "task", "acq", "run")
_SEPARATOR = re.escape(os.sep)
_FILE = r"(?:[^/]*_)?(?:ieeg|channels|events|electrodes|coordsystem)\.[^/.]+"
# pybids tries this on paths below the participant's folder.
_IGNORED = re.compile(rf"^(?!(?:/ses-[^/]*)?(?:/ieeg)?(?:/{_FILE})?$)".replace("/", _SEPARATOR))


def _in_name(prefix: str) -> str:
    return rf"/(?:[^/.]*_)?{prefix}([^/_.]*)[^/]*$"


# pybids' own patterns also match the folders above a dataset, and cut a label at its first unusual character.
_PATTERNS = {
    **{key: _in_name(f"{key}-") for key in ENTITIES},
    "run_number": _in_name("run-0*"),
}
_CONFIG = {
    "name": "ieeg",
    "entities": [{"name": name, "pattern": pattern.replace("/", _SEPARATOR)} for name, pattern in _PATTERNS.items()],
}

# Lists a folder, and raises if it cannot; pybids would take it for empty.
Lister = Callable[[Path], list[Path]]


class _Indexer(BIDSLayoutIndexer):
    """Adds MEF3 folders, links without content, and the sidecars at the top of the dataset."""

    def __init__(self, home: Path, list_folder: Lister) -> None:
        # Its reader of metadata stops the whole index at one JSON file that is broken or not in UTF-8.
        super().__init__(ignore=[_IGNORED], index_metadata=False, config_filename=".no-layout-config")
        self._home, self._list_folder = home, list_folder

    def _index_dir(self, path: Any, config: list[Any], force: bool | None = None) -> tuple[list[Any], list[Any]]:
        folder = Path(str(path))
        if folder != self._home and re.fullmatch(_FILE, folder.name):
            return [], []
        entries = self._list_folder(folder)
        if folder == self._home:
            entries = [*self._list_folder(folder.parent), *entries]
        files, tags = super()._index_dir(path, config, force)
        indexed = {file.path for file in files}
        for entry in entries:
            if re.fullmatch(_FILE, entry.name) and str(entry) not in indexed:
                file, own_tags = self._index_file(entry, config[0].entities)
                files.append(file)
                tags += own_tags
        return files, tags


class Index:
    """Rooted at the participant's folder, so it sees no other participant and needs no dataset_description.json."""

    def __init__(self, root: Path, participant: str, list_folder: Lister) -> None:
        self._root, home = root, root.absolute() / participant
        self._layout = BIDSLayout(home, validate=False, config=[_CONFIG], indexer=_Indexer(home, list_folder))
        # A query takes milliseconds, and a cohort repeats each many times.
        self._answers: dict[str, list[Path]] = {}

    def files(self, allowed: Mapping[str, Sequence[str | None]]) -> list[Path]:
        """The files with an allowed value of each entity; `None` allows its absence, and `*` any value."""
        if not all(allowed.values()):
            return []
        query = {key: [Query.ANY if value == "*" else value for value in values] for key, values in allowed.items()}
        question = repr(query)
        if question not in self._answers:
            found = self._layout.get(return_type="file", **query)
            self._answers[question] = [self._root / Path(file).relative_to(self._root.absolute()) for file in found]
        return list(self._answers[question])
