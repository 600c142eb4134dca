"""The slow parts of a participant's outputs, taken from the last time they were published.

A part is taken only if the same code made it from equal arguments, so it equals what would be made now.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bids_ictohub.anatomy.files import ImageFile
from bids_ictohub.derivatives.atomic import checksum
from bids_ictohub.derivatives.entry import Entry
from bids_ictohub.derivatives.store import Store
from bids_ictohub.workflow.versions import source_checksum


@dataclass(frozen=True)
class Parts:
    """By a fingerprint of what each was made from."""

    drawings: dict[str, dict[str, Any]] = field(default_factory=dict)
    # A table's own file holds its text, so its checksum is enough.
    checksums: dict[str, str] = field(default_factory=dict)


class Recall:
    def __init__(self, store: Store) -> None:
        entry = store.load("published", "parts", Parts)
        self._store, self._last, self._now = store, (entry and entry.value) or Parts(), Parts()

    def drawing(self, draw: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
        key = _fingerprint(draw.__name__, arguments)
        self._now.drawings[key] = self._last.drawings.get(key) or draw(*arguments)
        return self._now.drawings[key]

    def table(self, file: Path, write_out: Callable[[], bytes], *cells: Any) -> bytes:
        """`cells` is all that `write_out` puts into the table, its headings too."""
        key, content = _fingerprint(file.name, cells), b""
        with suppress(OSError):
            content = (self._store.output.root / file).read_bytes() if key in self._last.checksums else b""
        if checksum(content) != self._last.checksums.get(key):
            content = write_out()
        self._now.checksums[key] = checksum(content)
        return content

    def save(self) -> None:
        self._store.save("published", "parts", Entry(self._now))


def _fingerprint(name: str, arguments: tuple[Any, ...]) -> str:
    return checksum(json.dumps([source_checksum(), name, arguments], default=_described).encode())


def _described(value: Any) -> Any:
    if isinstance(value, ImageFile):
        with suppress(OSError):  # The drawing says so itself.
            return value.name, value.role, value.digest
        return value.name, value.role
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.str, value.shape, checksum(value.tobytes())
    return vars(value)
