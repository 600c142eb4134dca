"""Seizure limits from a recording's markers."""

import math
from dataclasses import dataclass, field, replace

from bids_ictohub.dataset.clinical import conventions as rules
from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.clinical.markers import STAND_INS, Meaning, meaning_of, understood_label
from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.records import EndNote, ImpossibleEndNote, OnsetNote, Recording, Seizure
from bids_ictohub.errors import DataError
from bids_ictohub.notes import warning
from bids_ictohub.options import matches_any

LABEL_COLUMNS = ("trial_type", "value", "label", "description", "event", "event_type")
# Onset markers this close, in seconds, with no end between them, are opinions about one seizure.
SAME_SEIZURE = 60.0
NO_END = EndNote("no end is marked")
# Shorter durations belong to the marker, not to the seizure.
_SHORTEST_DURATION = 1.0
# A bare `start` or `end` this near the file's own is about the file.
_EDGE = 2.0


@dataclass(frozen=True)
class _Marker:
    time: float
    duration: float
    label: str
    meaning: Meaning
    row: Row

    @property
    def spans(self) -> bool:
        return self.meaning <= Meaning.SEIZURE and self.duration > _SHORTEST_DURATION


@dataclass
class _Episode:
    onsets: list[_Marker]
    offsets: list[_Marker] = field(default_factory=list)

    @property
    def end(self) -> float | None:
        spanned = (marker.time + marker.duration for marker in self.onsets if marker.spans)
        return self.offsets[0].time if self.offsets else next(spanned, None)


def is_labelled(row: Row, patterns: tuple[str, ...]) -> bool:
    return any(matches_any(patterns, row.cells[column]) for column in LABEL_COLUMNS if column in row.cells)


def onset_of(row: Row) -> float:
    onset = row.number("onset")
    if onset is None:
        raise DataError(f"{row.place}: this event has no onset. Give its time in seconds from the file's start.")
    return onset


def read_seizures(rows: list[Row], recording: Recording, conventions: Conventions) -> list[Seizure]:
    markers = sorted(_markers(rows, recording, conventions), key=lambda marker: (marker.time, marker.meaning))
    episodes: list[_Episode] = []
    for index, marker in enumerate(markers):
        if marker.meaning < Meaning.OFFSET:
            if episodes and _belongs(marker, episodes[-1], markers[index + 1 :]):
                episodes[-1].onsets.append(marker)
            else:
                episodes.append(_Episode([marker]))
        elif episodes and marker.time > episodes[-1].onsets[0].time:
            episodes[-1].offsets.append(marker)
        elif not episodes and marker.label.lower() != "offset":
            text = "An end marker has no onset before it, and is not used."
            recording.notes.append(warning("end-without-onset", text, marker.row.place))
    # Beside properly marked seizures, a vague start that never ends is something else.
    vague = [
        one for one in episodes if one.end is None and all(onset.meaning == Meaning.VAGUE_ONSET for onset in one.onsets)
    ]
    return [_seizure(episode) for episode in episodes if episode not in vague or len(vague) == len(episodes)]


def _meaning_in(row: Row, task: str, conventions: Conventions) -> tuple[Meaning, str] | None:
    labels = [row.cells[column] for column in LABEL_COLUMNS if column in row.cells]
    if any(matches_any(conventions.ignored_markers, label) for label in labels if label not in STAND_INS):
        return None
    read = [(found, label) for label in labels if (found := meaning_of(label, task, conventions)) is not None]
    if read and read[0][0] == Meaning.SEIZURE and read[0][1] not in STAND_INS:
        for other in labels:  # such as trial_type `seizure` with value `end`
            if (found := meaning_of(joined := f"{read[0][1]} {other}", task, conventions)) in (
                Meaning.ONSET,
                Meaning.OFFSET,
            ):
                return found, joined
    return read[0] if read else None


def _markers(rows: list[Row], recording: Recording, conventions: Conventions) -> list[_Marker]:
    markers, doubtful, mentions = [], [], []
    interictal = matches_any(rules.INTERICTAL_TASKS, recording.task)
    for row in rows:
        meaning, label = _meaning_in(row, recording.task, conventions) or (None, "")
        if meaning == Meaning.OUT_OF_CONTEXT:
            doubtful.append(row)
        elif meaning == Meaning.MENTION and duration_of(row) <= _SHORTEST_DURATION:
            mentions.append(row)
        elif meaning is not None:
            read = Meaning.SEIZURE if meaning == Meaning.MENTION else meaning
            label = understood_label(label, read, recording.task, conventions)
            marker = _Marker(onset_of(row), duration_of(row), label, read, row)
            at_an_edge = not _EDGE < marker.time < (recording.duration or math.inf) - _EDGE
            if interictal and meaning in (Meaning.SEIZURE, Meaning.ALARM) and not marker.spans:
                doubtful.append(row)
            elif not (at_an_edge and meaning in (Meaning.VAGUE_ONSET, Meaning.VAGUE_OFFSET)):
                markers.append(marker)
    if doubtful or (mentions and not markers):
        text = (
            f"The marker is too vague to be read as a seizure in task '{recording.task}'. If it is one, give it with "
            "--seizure-table, or add to `onset_markers`."
        )
        recording.notes.append(warning("vague-marker", text, *(row.place for row in doubtful or mentions)))
    return markers


def duration_of(row: Row) -> float:
    duration = row.number("duration")
    if not duration and row.text("offset") and row.text("onset"):
        return (row.number("offset") or 0) - onset_of(row)
    return duration or 0


def _belongs(marker: _Marker, episode: _Episode, later: list[_Marker]) -> bool:
    best, end = min(onset.meaning for onset in episode.onsets), episode.end
    if end is not None:
        late_alarm = marker.meaning == Meaning.ALARM and best < Meaning.ALARM and marker.time - end <= SAME_SEIZURE
        return marker.time < end or late_alarm
    gap = marker.time - episode.onsets[-1].time
    if marker.meaning == best:
        return gap <= SAME_SEIZURE
    # A weaker marker between an onset and its end lies inside that seizure.
    closing = next((one for one in later if one.meaning >= Meaning.OFFSET or one.meaning <= best), None)
    inside = marker.meaning > best and closing is not None and closing.meaning >= Meaning.OFFSET
    return gap <= 2 * SAME_SEIZURE or (inside and gap <= 10 * SAME_SEIZURE)


def _seizure(episode: _Episode) -> Seizure:
    onset = min(episode.onsets, key=lambda marker: marker.meaning)
    doubts = {
        Meaning.UNCERTAIN_ONSET: ["the onset marker is uncertain"],
        Meaning.SEIZURE: [] if onset.spans else ["the marker names a seizure but not its onset"],
        Meaning.VAGUE_ONSET: ["the onset marker does not name a seizure"],
        Meaning.ALARM: ["the onset is taken from the seizure alarm, which can be many seconds off"],
    }.get(onset.meaning, [])
    if rivals := [marker.time for marker in episode.onsets if abs(marker.time - onset.time) > 1]:
        doubts.append(f"another onset marker lies at {rivals[0]:.1f} s")
    notes = list[str](map(OnsetNote, doubts))
    ends = [marker for marker in episode.offsets if marker.time > onset.time]
    spanning = next((marker for marker in episode.onsets if marker.spans), None)
    offset, source = None, ""
    if spanning and (spanning.meaning == Meaning.SEIZURE or not ends):
        offset, source = spanning.time + spanning.duration, "duration"
    elif ends:
        end = min(ends, key=lambda marker: marker.meaning)
        offset, source = end.time, end.label
        if end.meaning == Meaning.UNCERTAIN_OFFSET:
            notes.append(EndNote("the end marker is uncertain"))
        elif end.meaning == Meaning.VAGUE_OFFSET:
            notes.append(EndNote("the end marker does not name a seizure"))
    if rivals := [marker.time for marker in ends if offset is not None and abs(marker.time - offset) > 1]:
        notes.append(EndNote(f"another end marker lies at {rivals[0]:.1f} s"))
    if onset.row.text("sub_type").lower().startswith("subclin"):
        notes.append("subclinical")
    if offset is None:
        notes.append(NO_END)
    spiking = next(
        (one.row.flag("preictal_spiking") for one in episode.onsets if one.row.text("preictal_spiking")), None
    )
    return Seizure(onset.time, offset, onset.label, source, tuple(notes), spiking)


def within_recording(seizure: Seizure, duration: float | None) -> Seizure:
    """The seizure, cut at the end of the file and with a note on whatever lies outside it."""
    if seizure.onset < 0 or (duration is not None and seizure.onset >= duration):
        note: str = OnsetNote("the onset lies outside the recording; correct it with --seizure-table")
        return replace(seizure, notes=(*seizure.notes, note))
    if duration is not None and seizure.offset is not None and seizure.offset > duration + 0.01:
        note = ImpossibleEndNote(
            f"the seizure ends at {seizure.offset:.1f} s but the recording is {duration:.1f} s long: "
            "analysed up to the end of the recording; correct it with --seizure-table"
        )
        return replace(seizure, offset=duration, offset_source="end of file", notes=(*seizure.notes, note))
    return seizure
