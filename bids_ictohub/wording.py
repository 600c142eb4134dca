"""Small helpers for messages that people read."""

import math
import re
from collections.abc import Iterable
from typing import Any


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}{'es' if noun.endswith('ch') else 's'}"


def listed(names: Iterable[object], most: int | None = None) -> str:
    """Names with commas; past `most`, the rest are counted, unless a single one is left."""
    words = [str(name) for name in names]
    if most is None or len(words) <= most + 1:
        return ", ".join(words)
    return f"{', '.join(words[:most])} and {len(words) - most} more"


def hertz(band: tuple[float, float]) -> str:
    return f"{band[0]:g}–{band[1]:g} Hz"


def natural_key(text: str) -> list[tuple[int, str]]:
    """A sort key that puts `run-2` before `run-10`."""
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d+)", text)]


def shown(value: Any) -> str:
    """A cell as a reader sees it."""
    value = value.item() if hasattr(value, "item") else value
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "n/a"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.1f}" if abs(value) >= 100 else f"{value:.2f}" if abs(value) >= 0.1 else f"{value + 0.0:.2g}"
    return str(value)


def percent(share: float) -> str:
    return f"{share:.0%}".replace("%", "\N{NO-BREAK SPACE}%") if math.isfinite(share) else "n/a"


def beside_chance(share: float, chance: float) -> str:
    return f"{percent(share)} ({percent(chance)})" if math.isfinite(share) else "n/a"


def file_label(name: str) -> str:
    """BIDS allows only letters and digits in a label."""
    return "".join(filter(str.isalnum, name))
