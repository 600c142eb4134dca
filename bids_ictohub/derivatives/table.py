"""Output tables: a DataFrame with a description of every column, and its TSV text."""

import io
import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from bids_ictohub.arrays import Array

MISSING = "n/a"
# Columns that hold names and labels, which may look like numbers.
_TEXT_COLUMNS = (
    "participant_id session name contacts lead pair channel region protocol score other analysis measure engel ilae"
    " atlas_region"
)


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    descriptions: dict[str, str]
    # Columns computed from signals, which are written to six digits; other numbers get ten.
    measured: Collection[str] = ()

    @classmethod
    def of_rows(cls, descriptions: dict[str, str], rows: Iterable[Sequence[Any]]) -> "Table":
        return cls(pd.DataFrame(list(rows), columns=list(descriptions), dtype=object), descriptions)

    def marked_outdated(self, scores: Sequence[str]) -> "Table":
        """With a further column, if any row shows scores from before a correction."""
        if not any(scores):
            return self
        meaning = "The scores in this row that were computed before a correction. Run the participant level again"
        return Table(self.frame.assign(outdated=scores), {**self.descriptions, "outdated": meaning}, self.measured)

    def text(self) -> str:
        rows = zip(*map(self._cells, self.descriptions), strict=True)
        return "\n".join(map("\t".join, chain([map(_quoted_text, self.descriptions)], rows))) + "\n"

    def to_bytes(self) -> bytes:
        return self.text().encode()

    @property
    def sidecar(self) -> dict[str, Any]:
        return {name: {"Description": text} for name, text in self.descriptions.items()}

    def as_read(self) -> pd.DataFrame:
        """The frame that reading the written file would give."""
        return read_frame(io.StringIO(self.text()))

    def _cells(self, name: str) -> list[str]:
        column = self.frame[name]
        if name in self.measured and column.dtype != bool:
            return six_digits(column.to_numpy(float))
        if column.dtype == object:
            return [_quoted_text(value) for value in column]
        # A time course repeats few names and times over many rows.
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        texts = [_quoted_text(value) for value in distinct]
        return [texts[code] for code in codes.tolist()]


def cell_text(value: Any) -> str:
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value + 0.0:.10g}" if math.isfinite(value) else MISSING
    if not isinstance(value, str):
        return MISSING if value is None else str(value)
    text = " ".join(value.split())
    # A spreadsheet would run such text as a formula; reading the table back drops the apostrophe.
    if re.match(r"[=+@]|-(?![\w' -]*$)", text):
        return f"'{text}"
    return text or MISSING


def _quoted_text(value: Any) -> str:
    """A cell holds no tab or line break, so only a quotation mark calls for quoting."""
    text = cell_text(value)
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text


def six_digits(values: Array) -> list[str]:
    """Formatted in one call, which is several times faster than cell by cell."""
    text = "%.6g " * len(values) % tuple(values.tolist())
    return re.sub("-?inf|nan", MISSING, text).split() if "n" in text else text.split()


def read_frame(file: Path | io.StringIO) -> pd.DataFrame:
    """One of our own tables. Flags become nullable booleans, and n/a is missing."""
    frame = pd.read_csv(
        file,
        sep="\t",
        na_values=[MISSING],
        keep_default_na=False,
        dtype=dict.fromkeys(_TEXT_COLUMNS.split(), str),
        low_memory=False,
    )
    for name in frame:
        if pd.api.types.infer_dtype(frame[name]) == "string":
            frame[name] = frame[name].str.replace(r"^'(?=[-=+@])", "", regex=True)
    return with_types(frame)


def with_types(frame: pd.DataFrame) -> pd.DataFrame:
    """Columns of flags as nullable booleans, and of numbers as numbers."""
    flags = [name for name, column in frame.items() if pd.api.types.infer_dtype(column) == "boolean"]
    return frame.astype(dict.fromkeys(flags, "boolean")).infer_objects().copy()
