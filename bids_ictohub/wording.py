"""Small helpers for messages that people read."""

import re
from collections.abc import Iterable


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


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
