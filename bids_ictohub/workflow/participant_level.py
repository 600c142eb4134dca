"""The participant level: prepare everyone, run the tasks that are not stored yet, and publish each when done."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from bids_ictohub.analyses import AMPLITUDE, TRACES
from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.tasks import expected_seconds
from bids_ictohub.console import explain, say, show_notes
from bids_ictohub.dataset.corrections.reading import Corrections
from bids_ictohub.dataset.layout import entities
from bids_ictohub.dataset.scores.reading import ScoreSheet
from bids_ictohub.derivatives.entry import Entry
from bids_ictohub.derivatives.folder import report_path
from bids_ictohub.derivatives.inputs import record_inputs, recorded_inputs
from bids_ictohub.errors import DataError, ExitCode, MissingInputError
from bids_ictohub.evaluation.notes import patient_notes
from bids_ictohub.evaluation.patient import Patient
from bids_ictohub.notes import Note, Severity, error
from bids_ictohub.wording import counted
from bids_ictohub.workflow.dataset_job import DatasetJob
from bids_ictohub.workflow.inheritance import fresh_job, inherited_job
from bids_ictohub.workflow.pipeline import collect, pending_tasks, prepare, with_scores
from bids_ictohub.workflow.plan import Plan
from bids_ictohub.workflow.publish import publish
from bids_ictohub.workflow.tasks import Work, memory_of, run_task, save_entry
from bids_ictohub.workflow.workers import Workers, ending_together

# Roughly: the seconds that each result adds to writing a patient's page and tables, and the memory that this takes.
_PAGE_SECONDS, _PAGE_BYTES = 0.2, 6e8


@dataclass(frozen=True)
class _Page:
    """Publishing one patient, once all their tasks have run."""

    job: DatasetJob
    prepared: Patient


class _Tally(NamedTuple):
    done: int
    skipped: int
    notes: list[Note]


def participant_level(plan: Plan, workers: Workers) -> ExitCode:
    if (plan.reports_only or plan.as_before) and not plan.has_results:
        raise MissingInputError(
            f"{plan.output.root} holds no results of these participants. Run the participant level without "
            "--reports-only and --as-before first."
        )
    pages: dict[str, _Page] = {}
    pending: list[Work] = []
    broken: dict[str, BaseException] = {}
    for own, opened in workers.map(_open, [plan.only(label) for label in plan.participants], "reading"):
        if isinstance(opened, BaseException):
            broken[own.participants[0]] = opened
        elif opened:
            job, patient, tasks = opened
            pages[job.participant] = _Page(job, patient)
            pending += [(job, task) for task in tasks]

    tallies: dict[str, _Tally] = {}
    works = {label: [work for work in pending if work[0].participant == label] for label in sorted(pages)}
    steps: list[Work | _Page] = [
        *(pages[label] for label, own in works.items() if not own),
        *_in_order(pending, workers.count),
    ]
    follow_ups = [(pages[label], own) for label, own in works.items() if own]
    title = "analysing" if pending else "writing"
    for step, value in workers.map(_do, steps, title, _memory, _cost, follow_ups):
        if not isinstance(step, _Page):
            if isinstance(value, BaseException):
                save_entry(*step, Entry(failure=explain(value, plan.verbose)))
        elif isinstance(value, BaseException):
            broken[step.job.participant] = value
        elif value:
            tallies[step.job.participant] = value
            if pending and len(tallies.keys() | broken.keys()) < len(plan.participants):
                say(f"Ready: {plan.output.root / report_path(step.job.participant)}")
    computed = [task.analysis for _, task in pending if task.analysis != TRACES]
    return _conclude(plan, tallies, broken, computed)


def _open(plan: Plan) -> tuple[DatasetJob, Patient, list[Task[Any, Any]]] | None:
    """One participant, and their tasks that are still to be computed."""
    job = (inherited_job if plan.reports_only or plan.as_before else fresh_job)(plan, plan.participants[0])
    if job is None:
        return None
    participant = job.read_participant()
    patient = with_scores(prepare(job, participant), participant, job.scores)
    record_inputs(job.output, job.participant, _inputs(plan, job))
    job.write_provenance(patient.participant, participant)
    return job, patient, pending_tasks(job, patient)


def _inputs(plan: Plan, job: DatasetJob) -> set[Path]:
    """The files in the output folder that this participant's run rests on: given now, or earlier and still applied."""
    label = job.participant
    given = _table_names(plan.corrections.get(label, {}), plan.scores.get(label, ()))
    inherited = _table_names(job.corrections, job.scores) - given
    # A table without rows leaves no trace in the job.
    keeps_all = plan.reports_only or plan.as_before or plan.selection.names_sessions
    earlier = {file for file in recorded_inputs(job.output, label) if keeps_all or file.name in inherited}
    return earlier | {
        file for file in plan.output.inputs if file.name in given or entities(file.name).get("sub") in (None, label[4:])
    }


def _table_names(corrections: Corrections, scores: Iterable[ScoreSheet]) -> set[str]:
    files = {row.file for rows in corrections.values() for row in rows} | {sheet.file for sheet in scores}
    return {Path(file).name for file in files}


def _cost(step: Work | _Page) -> float:
    if isinstance(step, _Page):
        return _PAGE_SECONDS * sum(len(session.tasks) for session in step.prepared.sessions)
    return expected_seconds(step[0].registry.step(step[1].analysis), step[1].inputs)


def _memory(step: Work | _Page) -> float:
    return _PAGE_BYTES if isinstance(step, _Page) else memory_of(step)


def _in_order(pending: list[Work], workers: int) -> list[Work]:
    """One of each analysis first, to compile side by side; then patient by patient, so that reports come early."""
    ordered = sorted(pending, key=lambda work: (work[0].participant, -_cost(work), work[1].title))
    firsts: dict[str, Work] = {}
    others = [work for work in ordered if firsts.setdefault(work[1].analysis, work) is not work]
    return [*firsts.values(), *(others[at] for at in ending_together(list(map(_cost, others)), workers))]


def _do(step: Work | _Page) -> _Tally | None:
    if not isinstance(step, _Page):
        run_task(step)
        return None
    job, patient = step.job, collect(step.job, step.prepared)
    notes = patient_notes(patient)
    publish(job, patient, notes)
    tasks = [task for session in patient.sessions for task in session.tasks]
    return _Tally(sum(task.is_done for task in tasks), sum(bool(task.entry.skipped) for task in tasks), notes)


def _conclude(
    plan: Plan, tallies: dict[str, _Tally], broken: dict[str, BaseException], computed: list[str]
) -> ExitCode:
    notes = {label: tallies[label].notes for label in plan.participants if label in tallies}
    notes |= {label: [error("failed", explain(fault, plan.verbose))] for label, fault in broken.items()}
    show_notes({"": plan.notes, **notes})
    failures = sum(note.severity is Severity.ERROR for own in notes.values() for note in own)
    done, skipped = sum(tally.done for tally in tallies.values()), sum(tally.skipped for tally in tallies.values())
    baselines = computed.count(AMPLITUDE)
    say(
        f"{counted(done, 'result')}, {skipped} skipped as unsuitable, {counted(failures, 'failure')}; "
        f"{counted(len(computed) - baselines, 'task')} computed in this run, and {counted(baselines, 'baseline')}."
    )
    if tallies:
        label = next(iter(tallies)) if len(tallies) == 1 else "sub-*"
        say(f"Reports: {plan.output.root / report_path(label)}. All notes are there, and in {label}_notes.tsv.")
    if not failures:
        return ExitCode.DONE
    only_data = all(isinstance(fault, DataError) for fault in broken.values())
    return ExitCode.BAD_DATA if only_data and not done + skipped else ExitCode.SOME_FAILED
