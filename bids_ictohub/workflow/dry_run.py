"""The inventory from sidecars alone."""

from collections import Counter

from bids_ictohub.console import say, show_notes
from bids_ictohub.dataset.clinical.stimulation import exclude_by_context
from bids_ictohub.dataset.corrections.outcomes import override_outcome
from bids_ictohub.dataset.inventory import load_participant
from bids_ictohub.dataset.layout import recording_name
from bids_ictohub.dataset.records import Participant
from bids_ictohub.dataset.scores.matching import match_scores
from bids_ictohub.derivatives.artefacts import artefact_table
from bids_ictohub.derivatives.folder import Place, group_path
from bids_ictohub.derivatives.inventory import OUTCOME, inventory_tables, outcome_cells
from bids_ictohub.derivatives.notes import implantation_notes, note_table, participant_notes
from bids_ictohub.derivatives.store import Store
from bids_ictohub.derivatives.table import Table
from bids_ictohub.errors import ExitCode
from bids_ictohub.notes import Note, Severity, grouped
from bids_ictohub.wording import counted, listed
from bids_ictohub.workflow.plan import Plan

# More notes on ordinary assumptions than this are counted by kind.
_MOST_NOTES = 12
_COUNTS = {
    "recordings": "Recordings that the filters select",
    "seizures": "Marked seizures",
    "pulses": "Usable stimulation pulses",
    "soz_contacts": "Contacts in the onset zone; n/a if unknown",
    "resected_contacts": "Resected contacts; n/a if unknown",
}


def dry_run(plan: Plan, level: str) -> ExitCode:
    conventions, rows, totals = plan.settings.dataset, [], Counter[str]()
    notes: dict[str, list[Note]] = {}
    for label in plan.participants:
        participant = _read(plan, label)
        counts = _counts(participant)
        rows.append([*outcome_cells(label, participant.outcome, conventions.seizure_free), *counts])
        totals.update(_totals(participant, counts))
        by_session = [note for one in participant.implantations for note in implantation_notes(one)]
        notes[label] = grouped([*plan.notes, *participant_notes(participant), *by_session])
        if level == "participant":
            for suffix, table in {
                **inventory_tables(participant),
                "notes.tsv": note_table(notes[label]),
                "artefacts.tsv": artefact_table(participant, {}),
            }.items():
                plan.output.write_table(Place(label, suffix).path, table)
            # These tables may now differ from the results, so the next run of either level writes them again.
            Store(plan.output, label).path("published", "labels").unlink(missing_ok=True)
    if level == "group":
        for label in plan.without_data:
            given = plan.corrections.get(label, {}).get("outcome", [])
            outcome = override_outcome(plan.outcome_of(label, plan.settings), given, conventions)
            rows.append([*outcome_cells(label, outcome, conventions.seizure_free), 0, 0, 0, None, None])
        plan.output.write_table(group_path("participants.tsv"), Table.of_rows({**OUTCOME, **_COUNTS}, rows))
    _summarise(plan, totals, notes)
    if not totals["unreadable"]:
        return ExitCode.DONE
    return ExitCode.SOME_FAILED if totals["unreadable"] < totals["recordings"] else ExitCode.BAD_DATA


def _read(plan: Plan, label: str) -> Participant:
    participant = load_participant(
        plan.layout,
        label,
        plan.settings.dataset,
        outcome=plan.outcome_of(label, plan.settings),
        corrections=plan.corrections.get(label),
    )
    participant.notes += match_scores(participant, plan.scores.get(label, ()))[1]
    participant.keep({recording_name(path) for path in plan.layout.recordings(label, plan.selection)})
    for recording in participant.recordings:
        exclude_by_context(recording)
    return participant


def _counts(participant: Participant) -> list[int | None]:
    recordings = participant.recordings
    pulses = sum(not pulse.excluded for recording in recordings for pulse in recording.pulses)
    flagged = [sum(len(one.flagged(flag)) for one in participant.implantations) or None for flag in ("soz", "resected")]
    return [len(recordings), sum(len(recording.seizures) for recording in recordings), pulses, *flagged]


def _totals(participant: Participant, counts: list[int | None]) -> dict[str, int]:
    recordings, seizures, pulses, soz, resected = (count or 0 for count in counts)
    marked = [seizure for recording in participant.recordings for seizure in recording.seizures]
    return {
        "recordings": recordings,
        "seizures": seizures,
        "pulses": pulses,
        "soz": bool(soz),
        "resected": bool(resected),
        "outcome": participant.outcome.seizure_free is not None,
        "unreadable": sum(bool(recording.problem) for recording in participant.recordings),
        "open": sum(seizure.offset is None for seizure in marked),
        "noted": sum(bool(seizure.notes) for seizure in marked),
        "unusable": sum(len(recording.pulses) for recording in participant.recordings) - pulses,
        "idle": sum(not recording.seizures and not recording.pulses for recording in participant.recordings),
    }


def _summarise(plan: Plan, totals: Counter[str], notes: dict[str, list[Note]]) -> None:
    mild = Counter(note.kind for own in notes.values() for note in own if note.severity is Severity.INFO)
    shows_all = mild.total() <= _MOST_NOTES
    show_notes({"": plan.notes, **notes}, Severity.INFO if shows_all else Severity.WARNING)
    say(
        f"Found: {counted(len(plan.participants), 'participant')}, {counted(totals['recordings'], 'recording')}, "
        f"{counted(totals['seizures'], 'seizure')}, {counted(totals['pulses'], 'usable pulse')}."
    )
    say(
        f"Known: the onset zone of {totals['soz']} participants, the resection of {totals['resected']}, the outcome "
        f"of {totals['outcome']}."
    )
    say(
        f"Assumed: {counted(totals['noted'], 'seizure')} with a note; {totals['open']} without an end, to be "
        "estimated from the signal."
    )
    say(
        f"Skipped: {counted(totals['idle'], 'recording')} without seizures or pulses in the events table, "
        f"{counted(totals['unusable'], 'pulse')}, {counted(len(plan.without_data), 'participant')} without a folder."
    )
    if scored := [label for label in plan.participants if label in plan.scores]:
        names = dict.fromkeys(name for label in scored for sheet in plan.scores[label] for name in sheet.columns)
        say(f"Your own scores, of {counted(len(scored), 'participant')}: {listed(names, 8)}.")
    say(f"Would run: {listed(plan.analyses)}, each on the seizures or pulses that suit it.")
    if not shows_all:
        kinds = listed(f"{kind} ({count})" for kind, count in mild.most_common())
        say(f"Milder notes, which a dry run of the participant level writes to sub-*_notes.tsv: {kinds}.")
    say(f"The inventory is in {plan.output.root}. Correct it, and hand it back with the --*-table flags.")
