"""Onset zone and resection, from the columns and words of electrode and channel tables."""

import re
from collections.abc import Sequence

from bids_ictohub.dataset.clinical import conventions as rules
from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.formats.tables import Row, column_key
from bids_ictohub.dataset.records import Implantation
from bids_ictohub.errors import DataError
from bids_ictohub.options import matches_any

FLAG_TITLES = {"soz": "onset zone", "resected": "resection"}

# A table's rows, each with the contacts that it speaks of.
Statements = Sequence[tuple[tuple[str, ...], Row]]


def zone_words(text: str) -> list[str]:
    parts = re.split(r"[,;/|+&]| and |(?<=soz) (?=resect)|(?<=resect) (?=soz)", text, flags=re.IGNORECASE)
    return [word for part in parts if (word := part.strip(" \"'[]"))]


def flag_columns(flag: str, conventions: Conventions) -> list[str]:
    extra = conventions.soz_columns if flag == "soz" else conventions.resected_columns
    return [*map(column_key, extra), *(rules.SOZ_COLUMNS if flag == "soz" else rules.RESECTED_COLUMNS)]


def flag_words(flag: str, conventions: Conventions) -> tuple[str, ...]:
    if flag == "soz":
        return (*conventions.soz_words, *rules.SOZ_WORDS)
    return (*conventions.resected_words, *rules.RESECTED_WORDS)


def apply_flags(implantation: Implantation, tables: list[Statements], conventions: Conventions) -> None:
    """The union over all tables. A table that flags no contact says nothing."""
    for flag, title in FLAG_TITLES.items():
        columns, words = flag_columns(flag, conventions), flag_words(flag, conventions)
        readings = [_read(table, columns, words, implantation.notes) for table in tables]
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
            implantation.notes.append(
                f"The {title} differs between files for {len(disputed)} contacts; the union is used."
            )


def _read(table: Statements, columns: list[str], words: tuple[str, ...], notes: list[str]) -> dict[str, bool]:
    values: list[bool | None] = []
    unreadable = set()
    for index, (_, row) in enumerate(table):
        try:
            stated = [value for column in columns if column in row.cells and (value := row.flag(column)) is not None]
        except DataError as error:
            notes.append(f"{error} Taken as unknown.")
            stated = []
        if not stated and row.text(*columns):
            unreadable.add(index)
        described = [word for column in rules.ZONE_COLUMNS for word in zone_words(row.text(column))]
        mentioned = [
            word for word in described if any(re.search(rf"\b(?:{one})\b", word, re.IGNORECASE) for one in words)
        ]
        if not stated and any(not matches_any((*words, r"no[nt]?\b.*"), word) for word in mentioned):
            notes.append(f"{row.place}: '{mentioned[0]}' is not a plain label, so it is taken as unknown.")
            unreadable.add(index)
        values.append(True if any(matches_any(words, word) for word in described) else any(stated) if stated else None)
    # A table that only ever says yes lists the flagged contacts; one that also says no means its n/a.
    silence = None if False in values else False
    reading: dict[str, bool] = {}
    for index, ((contacts, _), value) in enumerate(zip(table, values, strict=True)):
        said = silence if value is None and index not in unreadable else value
        if said is not None:
            reading |= {name: reading.get(name, False) or said for name in contacts}
    return reading
