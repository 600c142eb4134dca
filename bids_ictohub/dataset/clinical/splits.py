"""One recording in several `split-` files that share an events table, whose times count from the first file's start."""

from dataclasses import replace

from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.layout import entities
from bids_ictohub.dataset.records import Artefact, Recording
from bids_ictohub.notes import Note, info, warning

UNPLACED = "split-not-placed"


def is_split(name: str) -> bool:
    return "split" in entities(name)


def _whole(recording: Recording) -> dict[str, str]:
    return {key: value for key, value in entities(recording.name).items() if key != "split"}


def are_one_recording(one: Recording, other: Recording) -> bool:
    return is_split(one.name) and _whole(one) == _whole(other)


def in_own_time(rows: list[Row], recording: Recording, before: list[Recording]) -> list[Row]:
    """`before` are the split files before this one, already read."""
    number = entities(recording.name)["split"]
    if any(one.duration is None for one in before) or (number.isdecimal() and int(number) > len(before) + 1):
        text = "The events count from the first split file, and the length of an earlier one is unknown; none is used."
        _note_once(recording, warning(UNPLACED, text))
        return []
    start = sum(one.duration or 0.0 for one in before)
    if not start:
        return rows
    text = f"The split files share their events; this one is taken to start at {start:g} s."
    _note_once(recording, info("split", text))

    def moved(row: Row) -> Row:
        times = {
            column: f"{time - start:.6f}" for column in ("onset", "offset") if (time := row.number(column)) is not None
        }
        return replace(row, cells=row.cells | times)

    return [moved(row) for row in rows]


def _note_once(recording: Recording, note: Note) -> None:
    if note not in recording.notes:
        recording.notes.append(note)


def keep_own_events(recording: Recording) -> None:
    """A seizure belongs to the file that holds its onset. Its rest is kept out of the next file's analyses."""
    end = recording.duration or float("inf")
    recording.artefacts += [
        Artefact(0.0, seizure.offset, source="the rest of a seizure in the file before")
        for seizure in recording.seizures
        if seizure.onset < 0 < (seizure.offset or 0) and seizure.offset
    ]
    recording.seizures = [seizure for seizure in recording.seizures if 0 <= seizure.onset < end]
    recording.pulses = [pulse for pulse in recording.pulses if 0 <= pulse.time < end]
    recording.artefacts = [one for one in recording.artefacts if one.offset >= 0 and one.onset < end]
