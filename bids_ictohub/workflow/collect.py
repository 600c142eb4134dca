"""Joining stored results to the current labels. Only results whose definition still holds are found."""

from dataclasses import replace

from bids_ictohub import analyses
from bids_ictohub.analyses.protocol import Case
from bids_ictohub.dataset.records import Implantation
from bids_ictohub.derivatives.result import Result
from bids_ictohub.reports.results import Attempt, ParticipantResults, SessionResults
from bids_ictohub.workflow.prepare import Prepared
from bids_ictohub.workflow.tasks import Task, tasks_of

NOT_COMPUTED = "not computed for the present inputs and settings. Run the participant level with this analysis."


def collect(prepared: Prepared) -> ParticipantResults:
    job = prepared.job
    sessions = [_session(prepared, implantation) for implantation in prepared.participant.implantations]
    return ParticipantResults(
        prepared.participant, job.settings, sorted(set(job.seeds.values())), job.analyses, sessions
    )


def _attempt(task: Task) -> Attempt:
    if task.unit.inputs is None:
        return Attempt(task.analysis, task.unit, Result(skipped=task.unit.skipped, failure=task.unit.failure))
    return Attempt(
        task.analysis, task.unit, task.store.load(task.analysis, task.key) or Result(failure=NOT_COMPUTED), task.key
    )


def _session(prepared: Prepared, implantation: Implantation) -> SessionResults:
    job = prepared.job
    attempts = [_attempt(task) for task in tasks_of(job, implantation, job.analyses)]
    usable = {name: [one for one in attempts if one.analysis == name and not one.reason] for name in job.analyses}
    others = {name: {one.unit.identity: one.result for one in own} for name, own in usable.items()}
    session = SessionResults(implantation, prepared.anatomy[implantation.session])
    revised: dict[tuple[str, str], Result] = {}
    for name, own in usable.items():
        if own:
            case = Case(implantation, job.settings.of(name), [(one.unit, one.result) for one in own], others)
            session.cases[name] = analyses.load(name).revise(case, prepared.participant, job.corrections)
            revised |= {(name, unit.identity): result for unit, result in session.cases[name].done}
    session.attempts = [
        replace(one, result=revised.get((one.analysis, one.unit.identity), one.result)) for one in attempts
    ]
    return session
