"""One recording's rate, length and markers, from its sidecar and its signal file."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.clinical.seizures import read_seizures
from bids_ictohub.dataset.formats.choice import Listed, fitted
from bids_ictohub.dataset.formats.description import ARTEFACT, Header
from bids_ictohub.dataset.formats.headers import understood_markers
from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.implant.channels import ChannelTable
from bids_ictohub.dataset.records import GOOD, Artefact, OnsetNote, Recording
from bids_ictohub.errors import IctohubError
from bids_ictohub.notes import Note, Severity, warning

# Gives a recording's header, with annotations if asked; `None` where signals are not to be read.
HeaderSource = Callable[[Recording, bool], Header | None]


def apply_metadata(recording: Recording, metadata: dict[str, Any], conventions: Conventions) -> None:
    def positive(key: str) -> float | None:
        try:
            value = float(metadata.get(key, ""))
        except (TypeError, ValueError):
            return None
        return value if math.isfinite(value) and value > 0 else None

    recording.sfreq, recording.duration = positive("SamplingFrequency"), positive("RecordingDuration")
    recording.line_frequency = positive("PowerLineFrequency") or conventions.line_frequency
    # What bids-ictohub-import assumed or left out. Another tool's field of that name is ignored.
    with suppress(KeyError, TypeError, AttributeError):
        for one in metadata.get("ImportNotes", ()):
            concerns, severity = tuple(map(str, one["Concerns"])), Severity[one["Severity"].upper()]
            text = f"{one['Text']} (From bids-ictohub-import.)"
            recording.notes.append(Note(f"import-{one['Kind']}", severity, text, concerns))


def consult_header(
    recording: Recording, table: ChannelTable, conventions: Conventions, headers: HeaderSource | None
) -> None:
    if headers is None:
        return
    try:
        header = headers(recording, not recording.seizures)
    except IctohubError as error:
        recording.signal_problem = str(error)
        return
    if header is None:
        return
    listed = [
        Listed(channel.name, row.text("units", "unit"), channel.status == GOOD)
        for channel, row in zip(table.channels, table.rows, strict=True)
    ]
    header = replace(header, markers=understood_markers(header.markers, recording.task, conventions))
    header, notes = fitted(header, listed)
    recording.header = header
    recording.notes += notes
    rates = {channel.rate for channel in header.contents.channels} if header.contents else {header.sfreq}
    if recording.sfreq and all(abs(recording.sfreq / rate - 1) > 1e-3 for rate in rates):
        text = (
            f"The sidecar says {recording.sfreq:g} Hz but the signal file {header.sfreq:g} Hz, which is used. Check "
            "the event times."
        )
        recording.notes.append(warning("rate-mismatch", text))
    elif recording.duration and header.duration < 0.99 * recording.duration - 2 and not _has_pauses(header):
        recording.signal_problem = (
            f"{recording.path.name} holds {header.duration:.1f} s but its sidecar says {recording.duration:.1f} s, so "
            "it looks truncated. Copy it again, or correct RecordingDuration."
        )
        return
    if recording.sfreq and abs(recording.sfreq / header.sfreq - 1) > 1e-3:
        recording.counting_rate = next((rate for rate in rates if abs(recording.sfreq / rate - 1) <= 1e-3), None)
    recording.sfreq, recording.duration = header.sfreq, header.duration
    if header.markers and not recording.seizures:
        rows = [
            Row(recording.path.name, number, {"onset": repr(onset), "duration": repr(duration), "label": label})
            for number, (onset, duration, label) in enumerate(header.markers, 1)
        ]
        note = OnsetNote("marked only in the signal file's annotations")
        recording.seizures = [
            replace(one, notes=(*one.notes, note)) for one in read_seizures(rows, recording, conventions)
        ]


def add_file_artefacts(recording: Recording) -> None:
    """Those that the signal file marks, unless the events have any: they would be the same, perhaps corrected.

    What it declares invalid counts in any case.
    """
    if not (header := recording.header):
        return
    spans = [(onset, onset + duration) for onset, duration, label in header.markers if label == ARTEFACT]
    spans = [*(() if recording.artefacts else spans), *(header.contents.invalid if header.contents else ())]
    known = {(one.onset, one.offset) for one in recording.artefacts if not one.contacts}
    recording.artefacts += [
        Artefact(*span, source="the signal file's annotations") for span in spans if span not in known
    ]


def _has_pauses(header: Header) -> bool:
    """Whether its clock stood still at a join, as the sidecar's need not have."""
    return any(stop == start for (_, stop), (start, _) in pairwise(header.parts))
