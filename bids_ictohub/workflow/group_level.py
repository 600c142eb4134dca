"""The group level: stored results and current labels, without any signal."""

from collections import Counter
from dataclasses import replace

from bids_ictohub.dataset.clinical.outcomes import session_outcomes
from bids_ictohub.dataset.corrections.outcomes import override_outcome
from bids_ictohub.dataset.records import Outcome
from bids_ictohub.derivatives.folder import group_path, report_path
from bids_ictohub.errors import ExitCode, MissingInputError
from bids_ictohub.options import merged
from bids_ictohub.reports.cohort import analyse
from bids_ictohub.reports.cohort_tables import participant_sheet, statistics_sheet
from bids_ictohub.reports.group import group_page
from bids_ictohub.reports.patient import Patient
from bids_ictohub.settings import Settings, resolve
from bids_ictohub.wording import natural_key
from bids_ictohub.workflow.collect import NOT_COMPUTED, collect
from bids_ictohub.workflow.console import explain, say, warn
from bids_ictohub.workflow.job import Job, inherited_job
from bids_ictohub.workflow.prepare import prepare
from bids_ictohub.workflow.publish import is_outdated, write_outputs
from bids_ictohub.workflow.request import Plan
from bids_ictohub.workflow.workers import Workers


def group_level(plan: Plan, workers: Workers) -> ExitCode:
    jobs = [job for label in plan.participants if (job := inherited_job(plan, label))]
    if not jobs:
        raise MissingInputError(
            f"{plan.output.root} holds no results of these participants. Run the participant level first."
        )
    # One reading of the outcome holds for everyone: the most common one, which --config-file overrides.
    settings = resolve(_most_common(jobs))
    outcomes, patients, failures = plan.outcomes(settings), {}, []
    work = [_narrowed(plan, job, settings, outcomes.get(job.participant, Outcome())) for job in jobs]
    for (job, _), value in workers.map(_patient, work, "joining"):
        if isinstance(value, BaseException):
            failures.append(explain(value, job.participant, plan.request.verbose))
            value = Patient(job.participant, job.outcome, absent=failures[-1])
        patients[job.participant] = value
    for label in (*plan.participants, *plan.without_data):
        if label not in patients:
            by_session = list(session_outcomes(plan.layout.root, label, settings.dataset, []).values())
            outcome = outcomes.get(label, Outcome())
            outcome = by_session[-1] if outcome.seizure_free is None and by_session else outcome
            outcome = override_outcome(outcome, plan.corrections.get(label, {}).get("outcome", []), settings.dataset)
            patients[label] = Patient(
                label,
                outcome,
                absent="no folder in the dataset"
                if label in plan.without_data
                else "the participant level has not been run",
            )
    cohort = analyse([patients[label] for label in sorted(patients, key=natural_key)], settings, plan.notes)
    about = {"Settings": {name: own.of(name).model_dump(mode="json") for name, own in cohort.pooled.items()}}
    plan.output.write_sheet(group_path("participants.tsv"), participant_sheet(cohort), about)
    plan.output.write_sheet(group_path("statistics.tsv"), statistics_sheet(cohort), about)
    plan.output.write(report_path("group"), group_page(cohort))
    warn(cohort.cautions[len(plan.notes) :])
    warn(f"{one.id}: {note}" for one in cohort.patients for note in one.cautions)
    warn(failures, "error")
    say(
        f"{sum(bool(one.summaries) for one in cohort.patients)} of {len(patients)} participants have results; "
        f"{sum(not one.standing for one in cohort.patients)} enter the comparison of outcomes."
    )
    say(f"Report: {plan.output.root / report_path('group')}")
    return ExitCode.SOME_FAILED if failures else ExitCode.DONE


def _most_common(jobs: list[Job]) -> dict[str, object]:
    commonest = Counter(job.settings.dataset.model_dump_json() for job in jobs).most_common(1)[0][0]
    return next(job.settings for job in jobs if job.settings.dataset.model_dump_json() == commonest).model_dump()


def _narrowed(plan: Plan, job: Job, settings: Settings, outcome: Outcome) -> tuple[Job, bool]:
    """The job under this run's filters, and whether it still is the whole participant."""
    uniform = resolve(merged(job.settings.model_dump(), {"dataset": {"seizure_free": settings.dataset.seizure_free}}))
    recordings = frozenset(name for name in job.recordings if plan.selection.matches(plan.layout.root / f"{name}_ieeg"))
    names = tuple(name for name in job.analyses if name in plan.analyses)
    narrowed = replace(job, settings=uniform, outcome=outcome, recordings=recordings, analyses=names)
    return narrowed, (recordings, names) == (job.recordings, job.analyses)


def _patient(work: tuple[Job, bool]) -> Patient:
    job, is_whole = work
    results = collect(prepare(job))
    complete = all(one.result.failure != NOT_COMPUTED for session in results.sessions for one in session.attempts)
    # The page that the group's links to must show the same labels.
    if is_whole and complete and is_outdated(job, results):
        write_outputs(job, results)
    return Patient.of(results)
