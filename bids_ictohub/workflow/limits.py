"""Completing seizure limits from the signal. Estimates are stored, so later runs read nothing again."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from bids_ictohub.analyses.seizure import continuous_part, free_interval, within_part
from bids_ictohub.dataset.records import EndNote, Implantation, OnsetNote, Recording, Seizure
from bids_ictohub.dataset.review.applying import with_reviewed_limits
from bids_ictohub.dataset.review.edits import Review
from bids_ictohub.derivatives.earlier import EarlierResults
from bids_ictohub.errors import DataError
from bids_ictohub.notes import info
from bids_ictohub.signals.limits import detect_seizures, estimate_offset
from bids_ictohub.signals.selection import source_of
from bids_ictohub.signals.source import Source
from bids_ictohub.workflow.job import Job
from bids_ictohub.workflow.reuse import find, remembered


@dataclass(frozen=True)
class _Limits:
    # The end of one seizure, or the limits of all that a search found; `None` if the signal does not tell.
    found: float | list[tuple[float, float]] | None


def with_limits(job: Job, review: Review, recording: Recording, implantation: Implantation) -> Recording:
    """Seizures are cut at gaps, searched for if that is asked, and given an end where none is marked."""
    recording = with_reviewed_limits(recording, review)
    recording = replace(recording, seizures=[within_part(seizure, recording) for seizure in recording.seizures])
    search = job.settings.limits.detect_seizures and not (
        recording.seizures or recording.stimulation or recording.seizures_given
    )
    if not search and all(seizure.offset is not None for seizure in recording.seizures):
        return recording
    try:
        source, _ = source_of(recording, implantation, job.settings.signals)
        if search:
            return with_reviewed_limits(_with_detected(job, source, recording), review)
        for index, seizure in enumerate(recording.seizures):
            if seizure.offset is None and 0 <= seizure.onset < source.duration:
                # This list is the new recording's own, and the next seizure's baseline starts after this end.
                recording.seizures[index] = _with_offset(job, source, recording, seizure)
    except DataError as error:
        return replace(recording, signal_problem=recording.signal_problem or str(error))
    return recording


def _with_detected(job: Job, source: Source, recording: Recording) -> Recording:
    found = _remembered(job, source, (), lambda: _Limits(detect_seizures(source, job.settings.limits))).found
    text = "found in the signal from {:.1f} s to {:.1f} s, not marked by anyone: check it"
    seizures = [
        Seizure(*limits, "detected", "detected", (OnsetNote(text.format(*limits)),))
        for limits in (found if isinstance(found, list) else [])
    ]
    note = info("seizure-search", f"It has no markers, and the search found {len(seizures)} seizures.")
    return replace(recording, seizures=seizures, notes=[*recording.notes, note])


def _with_offset(job: Job, source: Source, recording: Recording, seizure: Seizure) -> Seizure:
    earliest = free_interval(recording, seizure, source.duration)[0][0]
    latest = min((one.onset for one in recording.seizures if one.onset > seizure.onset), default=source.duration)
    stop = (continuous_part(recording, seizure.onset) or (0.0, source.duration))[1]
    span = (seizure.onset, earliest, min(latest, stop))
    offset = _remembered(job, source, span, lambda: _Limits(estimate_offset(source, *span, job.settings.limits))).found
    if offset is None and not job.to_compute:
        offset = EarlierResults(job.store, job.settings).offset(recording.name, seizure.onset, "estimated")
    if isinstance(offset, float):
        return replace(
            seizure,
            offset=offset,
            offset_source="estimated",
            notes=(*seizure.notes, EndNote(f"the end at {offset:.1f} s is estimated from the signal")),
        )
    end = "a gap or pause in the recording" if stop < source.duration else "the end of the file"
    end = "the next seizure's onset" if latest < stop else end
    note = EndNote(f"the signal shows no end: analysed up to {end}, at {span[2]:.1f} s")
    return replace(
        seizure,
        offset=span[2],
        offset_source="next seizure" if latest < stop else "end of file",
        notes=(*seizure.notes, note),
    )


def _remembered(job: Job, source: Source, span: tuple[float, ...], compute: Callable[[], _Limits]) -> _Limits:
    definition = (source, span, job.settings.limits)
    if job.to_compute:
        return remembered(job, "limits", _Limits, definition, compute)
    entry = find(job, "limits", definition, _Limits)
    return entry.value if entry and entry.value else _Limits(None)
