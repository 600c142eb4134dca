"""Laying a user's seizure table over the dataset's markers."""

import difflib
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from bids_ictohub.dataset.clinical.seizures import NO_END, onset_of
from bids_ictohub.dataset.corrections.reading import COMPLETE, RECORDING_COLUMNS, same_label
from bids_ictohub.dataset.formats.description import ARTEFACT, STIMULATION
from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.layout import entities
from bids_ictohub.dataset.records import (
    FOUND_IN_SIGNAL,
    EndNote,
    OnsetNote,
    Participant,
    Recording,
    Seizure,
)
from bids_ictohub.dataset.review.edits import THRESHOLDS
from bids_ictohub.errors import DataError
from bids_ictohub.notes import warning
from bids_ictohub.withholding import quoting, stored
from bids_ictohub.wording import listed

FROM_TABLE = "seizure table"
# The words of the notes that this app writes on a seizure's limits.
_OWN_WORDS = (
    "a alarm analysed annotations another anyone at be but by can check correct cut does end ends estimated file "
    "file's found from gap in is it its lasts lies limit long many marked marker name names next no not of off only "
    "onset or pause recording seconds seizure seizure's --seizure-table shows signal subclinical taken the to "
    "uncertain until up which with"
)
_OWN_NOTE = re.compile(rf"(?:(?:{'|'.join(_OWN_WORDS.split())}|\d+\.\d s)(?:[,:]? |$))+")


def override_seizures(participant: Participant, rows: list[Row]) -> None:
    """An inventory table replaces all seizures; a minimal one, those of the recordings that it names."""
    recordings = participant.recordings
    given: dict[str, list[tuple[Seizure, Row]]] = {}
    if any(COMPLETE in row.cells for row in rows):
        given = {recording.name: [] for recording in recordings if recording.seizures and not _from_signal(recording)}
    for row in rows:
        if row.cells.keys() - {COMPLETE}:
            recording = recording_for(row, recordings)
            seizures = given.setdefault(recording.name, [])
            if row.text("onset", "offset", "end", *THRESHOLDS):
                seizures.append((_seizure_in(row, recording), row))
    for recording in (recording for recording in recordings if recording.name in given):
        ordered = sorted(given[recording.name], key=lambda item: item[0].onset)
        for (earlier, other), (later, row) in pairwise(ordered):
            if later.onset < (earlier.offset or earlier.onset + 1e-6):
                raise DataError(f"{row.place}: this seizure overlaps the one on line {other.line}. Merge them.")
        if len(ordered) < len(recording.seizures):
            text = f"The seizure table keeps {len(ordered)} of {len(recording.seizures)} marked seizures."
            participant.notes.append(warning("seizures-removed", text, recording.name))
        if recording.only_markers_broken:
            recording.problem = ""
        recording.seizures, recording.seizures_given = [seizure for seizure, _ in ordered], True


def _from_signal(recording: Recording) -> bool:
    """A dry run cannot list seizures marked only in the signal file, so their absence deletes nothing."""
    return bool(
        recording.header and any(label not in (STIMULATION, ARTEFACT) for _, _, label in recording.header.markers)
    )


def recording_for(row: Row, recordings: list[Recording]) -> Recording:
    cell = row.text(*RECORDING_COLUMNS)
    text = re.sub(r"_(ieeg|events)(\.\w+)?$", "", Path(stored(cell)).name, flags=re.IGNORECASE)
    wanted = entities(text.lower())
    for key, column in (("ses", "session"), ("task", "task"), ("run", "run")):
        if not text and row.text(column):
            wanted |= entities(row.text(column).lower()) or {key: row.text(column)}
    exact = [recording for recording in recordings if recording.name.lower() == text.lower()]
    fitting = exact or [
        recording
        for recording in recordings
        if (wanted or not text)
        and all(same_label(entities(recording.name).get(key, ""), value) for key, value in wanted.items())
    ]
    if len(fitting) == 1:
        return fitting[0]
    names = [recording.name for recording in fitting or recordings]
    cause = (
        f"could be {listed(names, 3)}"
        if fitting
        else f"matches none (nearest: {listed(difflib.get_close_matches(text, names, 1, 0))})"
    )
    remedy = "Give its full name in a column `recording`."
    raise DataError(quoting(f"{row.place}: the recording '{cell}' {cause}. {remedy}", cell))


def found_in_signal(row: Row) -> tuple[dict[str, str], tuple[str, ...]]:
    """By column, the sources of the limits that nobody marked; and the parts of the note that this app wrote.

    Such a limit stands in its note too, so a row that is passed in again unchanged keeps saying so.
    """
    onset, offset = _limits(row) if row.text("onset") else (None, None)
    sources, notes = {}, [part for part in row.text("note").split("; ") if _OWN_NOTE.fullmatch(part)]
    notes = [NO_END if part == NO_END else part for part in notes]
    # The note of a detected seizure names both limits, and goes with the onset.
    for column, time, kind in (("onset_source", onset, OnsetNote), ("offset_source", offset, EndNote)):
        if row.text(column) in FOUND_IN_SIGNAL and (said := f" {time or 0:.1f} s") in row.text("note"):
            sources[column] = row.text(column)
            notes += [] if said in "; ".join(notes) else [f"the limit at{said} is found in the signal"]
            notes = [kind(part) if said in part and type(part) is str else part for part in notes]
    return sources, tuple(notes)


def _limits(row: Row) -> tuple[float, float | None]:
    onset, offset = onset_of(row), row.number("offset" if row.text("offset") else "end")
    duration = row.number("duration")
    return onset, onset + duration if offset is None and duration else offset


def _seizure_in(row: Row, recording: Recording) -> Seizure:
    onset, offset = _limits(row)
    if offset is not None and offset <= onset:
        raise DataError(f"{row.place}: the offset, {offset:g} s, is not after the onset, {onset:g} s. Correct it.")
    sources, own_notes = found_in_signal(row)
    onset_source, offset_source = (sources.get(column, FROM_TABLE) for column in ("onset_source", "offset_source"))
    notes = own_notes if "offset_source" in sources else ()
    seizure = Seizure(onset, offset, onset_source, "" if offset is None else offset_source, notes)
    for marked in recording.seizures:
        if abs(marked.onset - onset) < 1e-3:
            kept = marked.notes if offset is None else marked.notes_without(EndNote)
            # The table's text does not say which limit a note on the markers is about.
            notes = tuple(next((own for own in marked.notes if own == note), note) for note in notes)
            seizure = replace(marked, offset=offset, offset_source=seizure.offset_source, notes=notes or kept)
            if offset is not None and marked.offset is not None and abs(marked.offset - offset) < 1e-3:
                seizure = marked
            # A row that is there for its thresholds need not repeat the marked end.
            if offset is None and row.text(*THRESHOLDS) and COMPLETE not in row.cells:
                seizure = marked
    bias, threshold = map(row.number, THRESHOLDS)
    if (bias or 0) < 0 or (threshold is not None and threshold <= 0):
        raise DataError(f"{row.place}: ei_bias must be 0 or more, and ei_threshold above 0. Correct it, or write n/a.")
    seizure = replace(seizure, ei_bias=bias, ei_threshold=threshold)
    spiking = row.flag("preictal_spiking")
    return seizure if spiking is None else replace(seizure, preictal_spiking=spiking)
