"""One contact under several spellings, without ever merging two."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

# Before a bare number, as in `POL 4`, the word is the lead's name.
_PREFIX = re.compile(r"^(?:(?:eeg|pol|seeg|ecog|ieeg)[ _]+(?=\D|\d+[ _]?(?!ref|avg?$|car$)[a-z])|-)", re.IGNORECASE)
_SUFFIX = re.compile(r"[-_ ]+(?:ref\d?|avg?|car)$", re.IGNORECASE)


@lru_cache(maxsize=16384)
def bare(name: str) -> str:
    """The name without what an amplifier adds around it."""
    return _SUFFIX.sub("", _PREFIX.sub("", name.strip())) or name


@lru_cache(maxsize=16384)
def normalised(name: str) -> str:
    """Upper case, without separators and leading zeros. Primes, and a break between two numbers, survive."""
    text = re.sub("[’′´`]", "'", bare(name).upper())
    text = re.sub(r"(?<!\d)[-_. ]+|[-_. ]+(?![-_. \d])", "", text)
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[-_. ]+", "-", text))


@lru_cache(maxsize=16384)
def lead_and_number(name: str) -> tuple[str, int | None]:
    """`LG 04` is contact 4 of `LG`, and `v3'` is contact 3 of `v'`."""
    match = re.fullmatch(r"(.*?)[-_. ]*(\d{1,4})(['’′]*)", bare(name))
    return (match[1] + match[3], int(match[2])) if match else (bare(name), None)


def splits(text: str) -> list[tuple[str, str]]:
    """Every way to read the text as two names joined by a dash."""
    halves = ((text[: dash.start()].strip(), text[dash.end() :].strip()) for dash in re.finditer("[-–]", text))
    return [(first, second) for first, second in halves if first and second]


class NameIndex:
    """Finds a name by its exact spelling, else by its normalised one if only one name has that."""

    def __init__(self, names: Iterable[str]) -> None:
        self._spellings: dict[str, list[str]] = defaultdict(list)
        for name in names:
            self._spellings[normalised(name)].append(name)

    def find(self, name: str) -> str | None:
        candidates = self._spellings.get(normalised(name), [])
        exact = candidates if len(candidates) == 1 else [known for known in candidates if known == name]
        return exact[0] if len(exact) == 1 else None

    def why_not(self, name: str) -> str:
        if candidates := self._spellings.get(normalised(name)):
            return f"'{name}' could be {' or '.join(candidates)}"
        nearest = difflib.get_close_matches(normalised(name), list(self._spellings), 1, 0)
        return f"'{name}' matches no contact" + "".join(f" (nearest: {self._spellings[key][0]})" for key in nearest)
