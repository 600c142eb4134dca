"""One run of the app."""

from bids_ictohub.errors import ExitCode
from bids_ictohub.workflow.console import warn
from bids_ictohub.workflow.request import Request, make_plan


def run(request: Request) -> ExitCode:
    """Each level imports only what it needs, so that a dry run loads no numerical code."""
    plan = make_plan(request)
    warn(plan.notes)
    if request.dry_run:
        from bids_ictohub.workflow.dry_run import dry_run

        return dry_run(plan)
    from bids_ictohub.workflow.group_level import group_level
    from bids_ictohub.workflow.participant_level import participant_level
    from bids_ictohub.workflow.workers import Workers

    with Workers(request.nprocs, request.mem, request.dask_scheduler) as workers:
        return (group_level if request.analysis_level == "group" else participant_level)(plan, workers)
