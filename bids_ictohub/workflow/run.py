"""One run of the app."""

from argparse import Namespace

from bids_ictohub.derivatives.notices import showing_notices
from bids_ictohub.derivatives.reviews import put_in_force
from bids_ictohub.errors import ExitCode
from bids_ictohub.workflow.plan import make_plan


def run(arguments: Namespace) -> ExitCode:
    """Each level imports only what it needs, so that a dry run loads no kernel and no plotting code."""
    plan = make_plan(arguments)
    if arguments.dry_run:
        from bids_ictohub.workflow.dry_run import dry_run

        return dry_run(plan, arguments.analysis_level)
    for review in plan.reviews.values():
        put_in_force(plan.output, review)
    from bids_ictohub.workflow.workers import Workers

    with (
        showing_notices(plan.output, plan.participants),
        Workers(arguments.nprocs, arguments.mem, arguments.dask_scheduler) as workers,
    ):
        modules, tasks = [f"bids_ictohub.workflow.{arguments.analysis_level}_level"], len(plan.participants)
        if arguments.analysis_level == "participant" and not (plan.reports_only or plan.has_results):
            modules.append("bids_ictohub.measures")
            tasks *= len(plan.analyses)
        workers.start(modules, tasks)
        if arguments.analysis_level == "group":
            from bids_ictohub.workflow.group_level import group_level

            return group_level(plan, workers)
        from bids_ictohub.workflow.participant_level import participant_level
        from bids_ictohub.workflow.validator import validation_notes

        if not (arguments.skip_bids_validation or plan.reports_only or plan.as_before):
            plan.notes.extend(validation_notes(plan.layout.root))
        return participant_level(plan, workers)
