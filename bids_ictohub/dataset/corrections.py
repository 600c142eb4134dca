"""The users' own tables: reading them, and handing each row to its participant."""

import difflib
from dataclasses import replace
from pathlib import Path

from bids_ictohub.dataset.layout import entities
from bids_ictohub.dataset.outcomes import ID_COLUMNS, participant_id
from bids_ictohub.dataset.tables import Row, read_table
from bids_ictohub.errors import DataError
from bids_ictohub.wording import listed

# Rows by kind of table, for one participant.
Corrections = dict[str, list[Row]]

NAME_COLUMNS = ("name", "contact", "channel", "electrode", "contact_name")
RECORDING_COLUMNS = ("recording", "file", "filename")
_KEY_COLUMNS = {"seizure": ("onset",), "contact": NAME_COLUMNS, "outcome": ID_COLUMNS, "response": ("pair",)}
# Marks a seizure table that lists all of a participant's seizures, even if it has no rows left.
COMPLETE = "complete_list"


def read_corrections(
    paths: dict[str, list[Path]], known: list[str], selected: list[str], notes: list[str]
) -> dict[str, Corrections]:
    """Rows by participant. A row names its participant in a column, its recording, or its file's name."""
    found: dict[str, Corrections] = {}
    by_case = {name.lower(): name for name in known}
    for kind, files in paths.items():
        for path in files:
            table = read_table(path, _KEY_COLUMNS[kind])
            if not table.columns:
                raise DataError(f"{path.name} is empty. Give a table with a header, or leave out --{kind}-table.")
            rows = table.rows
            if kind == "seizure" and {"seizure", "onset_source"} <= set(table.columns):
                blank = [Row(path.name, 1, {})] if "sub" in entities(path.name) else []
                rows = [replace(row, cells={**row.cells, COMPLETE: "yes"}) for row in rows or blank]
            unknown = {}
            for row in rows:
                name = _owner(row, path, selected)
                if owner := name if name in known else by_case.get(name.lower()) or _by_number(name, known):
                    found.setdefault(owner, {}).setdefault(kind, []).append(row)
                else:
                    nearest = difflib.get_close_matches(name, known, 1, 0)
                    unknown[name] = f"{row.place}: {name} is not in the dataset (nearest: {listed(nearest)})."
            if unknown and not {_owner(row, path, selected) for row in rows} - unknown.keys():
                raise DataError(f"{next(iter(unknown.values()))} No row of the table matches; correct the names.")
            notes += [f"{message} Its rows are not used." for message in unknown.values()]
    return found


def _owner(row: Row, path: Path, selected: list[str]) -> str:
    recording = Path(row.text(*RECORDING_COLUMNS)).name
    label = row.text(*ID_COLUMNS[:-1]) or entities(recording).get("sub") or entities(path.name).get("sub")
    if label or (label := row.text("id")):
        return participant_id(label)
    if len(selected) != 1:
        raise DataError(f"{row.place}: the row names no participant. Add a column participant_id.")
    return selected[0]


def _by_number(name: str, known: list[str]) -> str | None:
    """Spreadsheets turn the label 01 into 1."""
    same = [one for one in known if one[4:].isdecimal() and one[4:].lstrip("0") == name[4:].lstrip("0")]
    return same[0] if len(same) == 1 else None


def same_label(one: str, other: str) -> bool:
    return one.lower() == other.lower() or (one.isdecimal() and other.isdecimal() and int(one) == int(other))
