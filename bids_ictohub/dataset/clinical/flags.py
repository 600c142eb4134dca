"""Onset zone and resection, from the columns and words of electrode and channel tables."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from bids_ictohub.dataset.clinical import conventions as rules
from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.formats.tables import Row, column_key
from bids_ictohub.dataset.records import Implantation
from bids_ictohub.errors import DataError
from bids_ictohub.notes import Note, warning
from bids_ictohub.options import matches_any
from bids_ictohub.wording import listed, natural_key

FLAG_TITLES = {"soz": "onset zone", "resected": "resection"}

# A table's rows, each with the contacts that it speaks of.
Statements = Sequence[tuple[tuple[str, ...], Row]]
# By column, each word that was not understood, with its row.
_Unknown = defaultdict[str, list[tuple[str, Row]]]


@lru_cache(maxsize=1024)
def zone_words(text: str) -> tuple[str, ...]:
    parts = re.split(r"[,;/|+&]| and |(?<=soz) (?=resect)|(?<=resect) (?=soz)", text, flags=re.IGNORECASE)
    return tuple(word for part in parts if (word := part.strip(" \"'[]")))


def flag_columns(flag: str, conventions: Conventions) -> list[str]:
    extra = conventions.soz_columns if flag == "soz" else conventions.resected_columns
    return [*map(column_key, extra), *(rules.SOZ_COLUMNS if flag == "soz" else rules.RESECTED_COLUMNS)]


def flag_words(flag: str, conventions: Conventions) -> tuple[str, ...]:
    if flag == "soz":
        return (*conventions.soz_words, *rules.SOZ_WORDS)
    return (*conventions.resected_words, *rules.RESECTED_WORDS)


def apply_flags(implantation: Implantation, tables: list[Statements], conventions: Conventions) -> None:
    """The union over all tables. A table that flags no contact says nothing."""
    unknown: _Unknown = defaultdict(list)
    for flag, title in FLAG_TITLES.items():
        columns, words = flag_columns(flag, conventions), flag_words(flag, conventions)
        readings = [_read(table, columns, words, unknown) for table in tables]
        readings = [reading for reading in readings if any(reading.values())]
        disputed = set()
        for reading in readings:
            for name, value in reading.items():
                contact = implantation.contacts[name]
                if getattr(contact, flag) not in (None, value):
                    disputed.add(name)
                setattr(contact, flag, getattr(contact, flag) or value)
        for name in disputed:
            implantation.contacts[name].notes.append(f"in the {title} in some files only")
        if disputed:
            text = f"The {title} differs between files; the union is used."
            implantation.notes.append(warning("labels-differ", text, *sorted(disputed, key=natural_key)))
    implantation.notes += [_unknown_words(column, found) for column, found in unknown.items()]


def _unknown_words(column: str, found: list[tuple[str, Row]]) -> Note:
    words = listed(sorted({f"'{word}'" for word, _ in found}), 8)
    remedy = "Write a plain label, such as soz or resected" if column in rules.ZONE_COLUMNS else "Write yes, no or n/a"
    text = f"The column {column} holds {words}, taken as unknown. {remedy}."
    return warning("unknown-label", text, *dict.fromkeys(row.place for _, row in found))


def _stated(row: Row, columns: list[str], unknown: _Unknown) -> list[bool]:
    """What the row's yes-or-no columns say; nothing if one of them cannot be read."""
    stated = []
    for column in columns:
        try:
            if column in row.cells and (value := row.flag(column)) is not None:
                stated.append(value)
        except DataError:
            unknown[column].append((row.cells[column], row))
            return []
    return stated


@lru_cache(maxsize=1024)
def _is_unclear(text: str, words: tuple[str, ...]) -> bool:
    """It mentions the zone, but is neither its plain label nor a denial."""
    mentions = any(re.search(rf"\b(?:{word})\b", text, re.IGNORECASE) for word in words)
    return mentions and not matches_any((*words, r"no[nt]?\b.*"), text)


def _read(table: Statements, columns: list[str], words: tuple[str, ...], unknown: _Unknown) -> dict[str, bool]:
    values: list[bool | None] = []
    unreadable = set()
    for index, (_, row) in enumerate(table):
        stated = _stated(row, columns, unknown)
        if not stated and row.text(*columns):
            unreadable.add(index)
        described = [(column, word) for column in rules.ZONE_COLUMNS for word in zone_words(row.text(column))]
        for column, word in described:
            if not stated and _is_unclear(word, words):
                unknown[column].append((word, row))
                unreadable.add(index)
        is_named = any(matches_any(words, word) for _, word in described)
        values.append(True if is_named else any(stated) if stated else None)
    # A table that only ever says yes lists the flagged contacts; one that also says no means its n/a.
    silence = None if False in values else False
    reading: dict[str, bool] = {}
    for index, ((contacts, _), value) in enumerate(zip(table, values, strict=True)):
        said = silence if value is None and index not in unreadable else value
        if said is not None:
            reading |= {name: reading.get(name, False) or said for name in contacts}
    return reading
