"""The inventory from sidecars alone."""

from collections import Counter

from bids_ictohub.dataset.clinical.stimulation import exclude_by_context
from bids_ictohub.dataset.corrections.outcomes import override_outcome
from bids_ictohub.dataset.inventory import load_participant
from bids_ictohub.dataset.records import Outcome, Participant
from bids_ictohub.derivatives.folder import Place, group_path
from bids_ictohub.derivatives.inventory import OUTCOME, inventory_sheets, outcome_cells
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.derivatives.store import Store
from bids_ictohub.errors import ExitCode
from bids_ictohub.wording import counted, listed
from bids_ictohub.workflow.console import say, warn
from bids_ictohub.workflow.request import Plan

_MOST_NOTES = 12
_COUNTS = {
    "recordings": "Recordings that the filters select",
    "seizures": "Marked seizures",
    "pulses": "Usable stimulation pulses",
    "soz_contacts": "Contacts in the onset zone; n/a if unknown",
    "resected_contacts": "Resected contacts; n/a if unknown",
}


def dry_run(plan: Plan) -> ExitCode:
    conventions, outcomes, is_group = (
        plan.settings.dataset,
        plan.outcomes(plan.settings),
        plan.request.analysis_level == "group",
    )
    rows, notes, problems, totals = [], list[str](), [], Counter[str]()
    cautions: list[str] = []
    for label in plan.participants:
        participant = load_participant(
            plan.layout, label, conventions, outcome=outcomes.get(label), corrections=plan.corrections.get(label)
        )
        participant.keep({one.name for one in participant.recordings if plan.selection.matches(one.path)})
        for recording in participant.recordings:
            exclude_by_context(recording)
            problems += [recording.problem] * bool(recording.problem)
        counts, own = _counts(participant), _notes(participant)
        rows.append([*outcome_cells(label, participant.outcome, conventions.seizure_free), *counts])
        notes += [f"{label}: {note}" for note in own]
        cautions += [f"{label}: {caution}" for caution in participant.cautions]
        totals.update(_totals(participant, counts))
        if not is_group:
            for suffix, sheet in {**inventory_sheets(participant), "notes.tsv": _note_sheet(own)}.items():
                plan.output.write_sheet(Place(label, suffix).path, sheet)
            # These tables may now differ from the results, so the next run of either level writes them again.
            Store(plan.output, label).path("published", "labels").unlink(missing_ok=True)
    if is_group:
        for label in plan.without_data:
            outcome = override_outcome(
                outcomes.get(label, Outcome()), plan.corrections.get(label, {}).get("outcome", []), conventions
            )
            rows.append([*outcome_cells(label, outcome, conventions.seizure_free), 0, 0, 0, None, None])
        plan.output.write_sheet(group_path("participants.tsv"), Sheet({**OUTCOME, **_COUNTS}, rows))
    _summarise(plan, totals, list(dict.fromkeys([*cautions, *notes])))
    warn(problems, "error")
    return (
        ExitCode.DONE
        if not problems
        else ExitCode.SOME_FAILED
        if len(problems) < totals["recordings"]
        else ExitCode.BAD_DATA
    )


def _note_sheet(notes: list[str]) -> Sheet:
    return Sheet({"note": "What the dry run assumed or skipped"}, [[note] for note in notes])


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
        "open": sum(seizure.offset is None for seizure in marked),
        "noted": sum(bool(seizure.notes) for seizure in marked),
        "unusable": sum(len(recording.pulses) for recording in participant.recordings) - pulses,
        "idle": sum(not recording.seizures and not recording.pulses for recording in participant.recordings),
    }


def _notes(participant: Participant) -> list[str]:
    notes = [
        *participant.cautions,
        *participant.notes,
        *(note for one in participant.implantations for note in one.notes),
    ]
    notes += [f"{one.name}: {note}" for one in participant.recordings for note in (*one.notes, one.problem) if note]
    return list(dict.fromkeys([*notes, *filter(None, [participant.outcome.note])]))


def _summarise(plan: Plan, totals: Counter[str], notes: list[str]) -> None:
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
    say(f"Would run: {listed(plan.analyses)}, each on the seizures or pulses that suit it.")
    for note in notes[:_MOST_NOTES]:
        say(f"  {note}")
    if len(notes) > _MOST_NOTES:
        say(
            f"  ... and {len(notes) - _MOST_NOTES} more; the participant level's dry run writes them all to "
            "sub-*_notes.tsv."
        )
    say(f"The inventory is in {plan.output.root}. Correct it, and hand it back with the --*-table flags.")
