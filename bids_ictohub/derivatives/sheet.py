"""Output tables: TSV text, with a description of every column."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

MISSING = "n/a"


@dataclass(frozen=True)
class Sheet:
    """`columns` maps each column's name to its description."""

    columns: dict[str, str]
    rows: Iterable[Sequence[Any]]

    def text(self) -> str:
        lines = ("\t".join(map(cell_text, row)) for row in (list(self.columns), *self.rows))
        return "\n".join(lines) + "\n"


class Formatted(str):
    """Cells that are already text and safe, such as a long run of numbers."""


def cell_text(value: Any) -> str:
    if isinstance(value, Formatted):
        return value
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
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if '"' in text else text or MISSING


def numbers(values: Any) -> Formatted:
    """An array's values as neighbouring cells, to six digits."""
    text = "\t".join(["%.6g"] * len(values)) % tuple(values.tolist())
    return Formatted(re.sub("-?inf|nan", MISSING, text) if "n" in text else text)
