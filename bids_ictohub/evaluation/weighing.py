"""Which doubts could change the contacts that the first screen names. Those stay warnings, and the rest are notes.

Only the kinds below are weighed. Any other warning, such as one about the user's own input, always stays.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.record import CONSENSUS_INTERICTAL
from bids_ictohub.analyses.variants import Variant
from bids_ictohub.dataset.records import EndNote, ImpossibleEndNote
from bids_ictohub.evaluation.answer import at_or_beside
from bids_ictohub.evaluation.patient import Session
from bids_ictohub.evaluation.scores import highest
from bids_ictohub.notes import Note, Severity

# Doubts about one method's ranking.
_OF_A_METHOD = (
    *("follows-amplitude", "opposes", "few-seizures", "unstable", "no-fast-discharge", "far-detection", "no-links"),
    *("doubtful-hub", "no-clear-sink", "noisy-links", "few-samples", "outside-seizure"),
)
_OF_TRANSIENTS = ("suspected-artefact", "ictal-transient")
# Seconds: the shortest transient that could pass for a recruitment, and how near to that it must come.
_RECRUITING, _AROUND = 1.5, 1.0
# Seconds around the marked onset from which most methods take their scores.
_SCORED = (-10.0, 20.0)


def weighed(notes: Iterable[Note], session: Session) -> list[Note]:
    """The notes of one session, before they are grouped."""
    if not session.cases:
        return list(notes)
    notes = list(notes)
    early = [note for note in notes if note.kind == "early-recruitment"]
    alike = early if len(early) > 1 else []
    notes = [
        replace(note, severity=Severity.INFO)
        if note.severity is Severity.WARNING and (note in alike or not _matters(note, session))
        else note
        for note in notes
    ]
    text = (
        "Recruitment starts well before the marked onset. The notes give each seizure's time; if the EEG agrees, set "
        "it as the onset in the report's Onset and spread tab."
    )
    return notes + [replace(note, text=text) for note in alike]


def _matters(note: Note, session: Session) -> bool:
    answer = session.answer
    task = next((task for task in session.quality if task.is_done and task.title in note.concerns), None)
    if note.analyses and all(isinstance(session.registry.get(name), Variant) for name in note.analyses):
        return False  # A variant has no part in the answer.
    if note.kind in _OF_A_METHOD:
        return any(_decides_hubs(name, session) for name in note.analyses)
    if note.kind in _OF_TRANSIENTS and task:
        return _could_mislead(note.kind, task, session)
    match note.kind:
        case "one-seizure":
            return False
        case "seizure-limits":
            return isinstance(note.text, ImpossibleEndNote) or not isinstance(note.text, EndNote)
        case "little-interictal":
            return session.scores.leading == CONSENSUS_INTERICTAL
        case "high-off-grey-matter":
            return not set(note.concerns).isdisjoint(answer.named)
        case "loudest-focus":
            return not any(hubs.is_confirmed for hubs in answer.hubs)
        case "loud-contact" | "silent-contact" if task:
            channels = task.result.silent if note.kind == "silent-contact" else task.result.loud
            affected = (contacts for contacts in task.result.channel_contacts if "-".join(contacts) in channels)
            return not channels or any(name in answer.named for contacts in affected for name in contacts)
        case "doubtful-onset" if task:
            # The warning on an early recruitment says the same, and offers the time.
            dated = (one.task for one in answer.onsets.seizures if one.task.identity == task.identity)
            return not any(other.kind == "early-recruitment" for one in dated for other in one.result.notes)
    return True


def _decides_hubs(method: str, session: Session) -> bool:
    """Whether a top-ranked hub that the onset does not confirm would be elsewhere without it."""
    for hubs in session.answer.hubs:
        scores = hubs.scores
        behind = scores.behind(scores.headline) or [scores.headline]
        if method in behind and not hubs.is_confirmed:
            first = highest(scores.combined([name for name in behind if name != method]), scores.thresholds)[:1]
            if not any(scores.contacts[at].name in at_or_beside(hubs.contacts, scores) for at in first):
                return True
    return False


def _could_mislead(kind: str, quality: Task[Any, Any], session: Session) -> bool:
    answer, result = session.answer, quality.result
    found = result.transients
    if kind == "suspected-artefact":
        origin = quality.inputs.stretch.origin if quality.inputs else 0
        found = [
            replace(one, onset=one.onset - origin, offset=one.offset - origin) for one in session.suspected_in(quality)
        ]
    for dated in (one for one in answer.onsets.seizures if one.task.identity == quality.identity):
        kind_of_seizure, first = answer.onsets.type_of(dated), dated.first_time
        # An onset that recurs in other seizures is no artefact's.
        if first is not None and kind_of_seizure and len(kind_of_seizure.seizures) == 1:
            lasting = (one for one in found if one.offset - one.onset >= _RECRUITING)
            if any(one.covers(dated.onset.contacts) and one.onset - _AROUND <= first <= one.offset for one in lasting):
                return True
    unconfirmed = tuple(name for hubs in answer.hubs if not hubs.is_confirmed for name in hubs.contacts)
    is_scored = (not quality.seizure or (one.offset > _SCORED[0] and one.onset < _SCORED[1]) for one in found)
    return bool(unconfirmed) and any(
        inside and one.covers(unconfirmed) for one, inside in zip(found, is_scored, strict=True)
    )
