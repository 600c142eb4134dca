"""Finished work, found by a hash of everything that defines it."""

import dataclasses
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from bids_ictohub.derivatives.folder import OutputFolder, stored_path
from bids_ictohub.derivatives.result import Result, load_result


def fingerprint(*definition: Any) -> str:
    return hashlib.sha256(json.dumps(definition, default=_plain, sort_keys=True).encode()).hexdigest()[:20]


def _plain(value: Any) -> Any:
    if isinstance(value, Path):
        return value.name  # The dataset may move, or be mounted elsewhere.
    if isinstance(value, BaseModel):
        # Leaving out defaults keeps stored keys valid when a release adds a setting.
        return value.model_dump(mode="json", exclude_defaults=True)
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


@dataclasses.dataclass(frozen=True)
class Store:
    output: OutputFolder
    participant: str

    def path(self, kind: str, key: str) -> Path:
        return self.output.root / stored_path(self.participant, kind, key)

    def load(self, kind: str, key: str) -> Result | None:
        return load_result(self.path(kind, key))

    def save(self, kind: str, key: str, result: Result) -> None:
        self.output.write(stored_path(self.participant, kind, key), result.to_bytes())

    def remembered(self, kind: str, key: str, code: str | None, compute: Callable[[], Result]) -> Result:
        """The stored result, else the computed one. With `code`, one from another code version is redone."""
        result = self.load(kind, key)
        if result is None or code not in (None, result.code):
            result = dataclasses.replace(compute(), code=code or "")
            self.save(kind, key, result)
        return result
