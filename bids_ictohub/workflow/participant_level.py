"""The participant level: prepare everyone, run the tasks that are not stored yet, and publish."""

from dataclasses import replace

from bids_ictohub import analyses
from bids_ictohub.dataset.records import Outcome
from bids_ictohub.derivatives.folder import report_path
from bids_ictohub.derivatives.result import Result
from bids_ictohub.errors import DataError, ExitCode, MissingInputError
from bids_ictohub.wording import counted
from bids_ictohub.workflow.console import explain, say, warn
from bids_ictohub.workflow.job import Job, fresh_job, inherited_job, write_provenance
from bids_ictohub.workflow.prepare import Prepared, prepare
from bids_ictohub.workflow.publish import Tally, publish
from bids_ictohub.workflow.request import Plan
from bids_ictohub.workflow.tasks import Task, run_task, tasks_of
from bids_ictohub.workflow.validator import validation_notes
from bids_ictohub.workflow.workers import Workers


def participant_level(plan: Plan, workers: Workers) -> ExitCode:
    verbose, total, ready, tasks, errors = plan.request.verbose, Tally(), [], [], []
    for job, value in workers.map(_prepare_and_list, _jobs(plan), "reading"):
        if isinstance(value, BaseException):
            errors.append((job.participant, value))
        else:
            ready.append(value[0])
            tasks += value[1]
    for task, error in workers.map(run_task, _in_order(tasks), "analysing", lambda task: task.memory):
        if error is not None:
            task.save(Result(failure=f"{task.title}: {explain(error, 'the task', verbose)}"))
    ready.sort(key=lambda one: -sum(len(recording.seizures) for recording in one.participant.recordings))
    for prepared, tally in workers.map(publish, ready, "writing"):
        if isinstance(tally, BaseException):
            errors.append((prepared.job.participant, tally))
        else:
            total = Tally(
                total.done + tally.done,
                total.skipped + tally.skipped,
                total.failures + tally.failures,
                total.warnings + tally.warnings,
            )
    failures = sorted({*total.failures, *(explain(error, label, verbose) for label, error in errors)})
    warn(sorted(total.warnings))
    warn(failures, "error")
    say(
        f"{counted(total.done, 'result')}, {total.skipped} skipped as unsuitable, "
        f"{counted(len(failures), 'failure')}; {counted(len(tasks), 'task')} computed in this run."
    )
    if len(errors) < len(plan.participants):
        say(f"Reports: {plan.output.root / report_path(ready[0].job.participant if len(ready) == 1 else 'sub-*')}")
    if not failures:
        return ExitCode.DONE
    only_data = all(isinstance(error, DataError) for _, error in errors)
    return ExitCode.BAD_DATA if only_data and not total.done + total.skipped else ExitCode.SOME_FAILED


def _jobs(plan: Plan) -> list[Job]:
    if plan.request.reports_only:
        jobs = [job for label in plan.participants if (job := inherited_job(plan, label))]
        if not jobs:
            raise MissingInputError(
                f"{plan.output.root} holds no results of these participants. Run without --reports-only first."
            )
        return [replace(job, outcome=plan.outcomes(job.settings).get(job.participant, Outcome())) for job in jobs]
    notes = [] if plan.request.skip_bids_validation else validation_notes(plan.layout.root)
    warn(notes)
    outcomes = plan.outcomes(plan.settings)
    jobs = [
        fresh_job(plan, label, outcomes.get(label, Outcome()), [*plan.notes, *notes]) for label in plan.participants
    ]
    return [
        job
        for job in jobs
        if not plan.selection.allowed or any(map(plan.selection.matches, plan.layout.recordings(job.participant)))
    ]


def _prepare_and_list(job: Job) -> tuple[Prepared, list[Task]]:
    prepared = prepare(job)
    write_provenance(job, prepared.participant)
    tasks = (
        task
        for implantation in prepared.participant.implantations
        for task in tasks_of(job, implantation, job.to_compute)
    )
    return prepared, [task for task in tasks if task.unit.inputs is not None and not task.is_done()]


def _in_order(tasks: list[Task]) -> list[Task]:
    """One of each analysis first, to compile side by side; then the longest, so that workers end together."""
    tasks = sorted(tasks, key=lambda task: (-analyses.load(task.analysis).cost, -task.memory, task.title))
    firsts = {id(task) for task in {task.analysis: task for task in reversed(tasks)}.values()}
    return sorted(tasks, key=lambda task: id(task) not in firsts)
