"""Every assumption and exclusion of one participant, and the few that matter most."""

from bids_ictohub import analyses
from bids_ictohub.analyses.seizure import seizure_title
from bids_ictohub.dataset.clinical.flags import FLAG_TITLES
from bids_ictohub.dataset.records import FOUND_IN_SIGNAL
from bids_ictohub.errors import DataError
from bids_ictohub.figures.blocks import Block, Grid, Items, Text
from bids_ictohub.reports.results import ParticipantResults, SessionResults
from bids_ictohub.signals.source import source_of
from bids_ictohub.wording import counted, listed


def _task_notes(session: SessionResults) -> list[tuple[str, str, str]]:
    """Unit, analyses and note; what several analyses say alike stands once."""
    found: dict[tuple[str, str], list[str]] = {}
    for attempt in session.attempts:
        result = attempt.result
        notes = (
            [f"Failed: {result.failure}"]
            if result.failure
            else [f"Skipped: {result.skipped}"]
            if result.skipped
            else [*attempt.unit.notes, *result.notes]
        )
        for note in notes:
            found.setdefault((attempt.unit.title, note), []).append(attempt.analysis)
    titles = list(dict.fromkeys(title for title, _ in found))
    return sorted(
        ((title, listed(names), note) for (title, note), names in found.items()),
        key=lambda row: titles.index(row[0]),
    )


def analysis_notes(session: SessionResults, name: str) -> list[Block]:
    own = [attempt for attempt in session.attempts if attempt.analysis == name]
    lines = [
        f"{one.unit.title}: {'failed' if one.result.failure else 'skipped'}: {one.reason}" for one in own if one.reason
    ]
    cautions = [
        f"{one.unit.title}: {note}" for one in own if not one.reason for note in (*one.unit.notes, *one.result.notes)
    ]
    lines += (
        cautions
        if len(cautions) <= 4
        else [f"{len(cautions)} notes on margins, channels and detections are under Data quality."]
    )
    return [Items(lines, caution=True)] if lines else []


def distrust(session: SessionResults, results: ParticipantResults) -> list[str]:
    """Short cautions, the gravest first."""
    implantation, scores = session.implantation, session.scores
    seizures = [seizure for recording in implantation.recordings for seizure in recording.seizures]
    broken = [one for one in implantation.recordings if one.problem or one.signal_problem]
    failed = [one for one in session.attempts if one.result.failure]
    skipped = [one for one in session.attempts if one.result.skipped]
    unstable = [name for name, figures in scores.evaluation.items() if figures["stability"] < 0.3]
    noted = {one.unit.title for one in session.attempts if not one.reason and (one.unit.notes or one.result.notes)}
    counts = (
        (len(broken), "recording", "could not be read"),
        (len(failed), "task", f"failed ({listed(dict.fromkeys(one.analysis for one in failed))})"),
        (sum(one.offset_source in FOUND_IN_SIGNAL for one in seizures), "seizure", "with an estimated or cut end"),
        (
            sum(bool(one.notes) and one.offset_source not in FOUND_IN_SIGNAL for one in seizures),
            "seizure",
            "with a note on its markers",
        ),
        (len(skipped), "task", f"skipped ({listed(dict.fromkeys(one.analysis for one in skipped))})"),
    )
    lines = [f"{counted(number, noun)} {what}." for number, noun, what in counts if number]
    lines += session.anatomy.cautions
    lines += results.participant.cautions
    lines += ["One seizure only: stability is unknown."] * (len(seizures) == 1)
    lines += [f"Unstable across seizures: {listed(unstable)}."] * bool(unstable)
    lines += [
        f"Notes on margins, channels or detection for {len(noted)} of "
        f"{len({one.unit.title for one in session.attempts})} events."
    ] * bool(noted)
    lines += [f"The {title} is unknown." for flag, title in FLAG_TITLES.items() if not implantation.flagged(flag)]
    return lines + [f"Outcome: {results.participant.outcome.note}."] * bool(results.participant.outcome.note)


def why_nothing(session: SessionResults, names: tuple[str, ...]) -> list[str]:
    recordings = session.implantation.recordings
    reasons = [
        *(one.problem or one.signal_problem for one in recordings),
        *(f"{one.analysis}: {one.reason}" for one in session.attempts),
    ]
    lacking = dict.fromkeys(
        analyses.load(name).needs for name in names if not any(one.analysis == name for one in session.attempts)
    )
    lines = [reason for reason in dict.fromkeys(reasons) if reason]
    if lacking:
        lines.append(
            f"There is no {' and no '.join(lacking)} in {counted(len(recordings), 'recording')}. Seizure limits can "
            "be given with --seizure-table."
        )
    return lines


def quality_blocks(session: SessionResults, results: ParticipantResults) -> list[Block]:
    implantation = session.implantation
    general = list(
        dict.fromkeys(
            [*results.participant.cautions, *results.participant.notes, *session.anatomy.cautions, *implantation.notes]
        )
    )
    recordings, seizures = [], []
    for recording in implantation.recordings:
        notes, used = list(recording.notes), None
        try:
            source, left_out = source_of(recording, implantation, results.settings.signals)
            notes, used = notes + left_out, len(source.rows)
        except DataError as error:
            notes.append(f"Failed: {error}")
        rate = f"{recording.sfreq:g}" if recording.sfreq else None
        recordings.append(
            [
                recording.name.split("_", 1)[-1].replace("_", " "),
                rate,
                recording.duration,
                used,
                len(recording.seizures),
                len(recording.pulses),
                " ".join(notes),
            ]
        )
        seizures += [
            [
                seizure_title(recording, number),
                one.onset,
                one.offset,
                one.onset_source,
                one.offset_source,
                "; ".join(one.notes),
            ]
            for number, one in enumerate(recording.seizures, 1)
        ]
    blocks: list[Block] = [Items(general) if general else Text("Nothing had to be assumed about the contacts.")]
    tables = (
        Grid("Recordings", ["recording", "Hz", "seconds", "channels used", "seizures", "pulses", "notes"], recordings),
        Grid("Seizures", ["seizure", "onset, s", "offset, s", "onset from", "offset from", "notes"], seizures),
        Grid("Notes of the analyses", ["event", "analyses", "note"], _task_notes(session)),
    )
    return blocks + [table for table in tables if table.rows]
