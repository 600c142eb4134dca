"""Writing one participant's tables and page."""

import threading
from dataclasses import dataclass, field

from threadpoolctl import threadpool_limits

from bids_ictohub.derivatives.folder import report_path
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.store import fingerprint
from bids_ictohub.reports.participant import participant_page
from bids_ictohub.reports.results import ParticipantResults
from bids_ictohub.workflow.collect import NOT_COMPUTED, collect
from bids_ictohub.workflow.export import export
from bids_ictohub.workflow.job import Job
from bids_ictohub.workflow.prepare import Prepared

# Matplotlib is not thread-safe, and a Dask worker may have several threads.
_DRAWING = threading.Lock()


@dataclass
class Tally:
    done: int = 0
    skipped: int = 0
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def publish(prepared: Prepared) -> Tally:
    job, results, tally = prepared.job, collect(prepared), Tally()
    write_outputs(job, results)
    tally.warnings += [f"{job.participant}: {caution}" for caution in results.participant.cautions]
    for session in results.sessions:
        tally.failures += filter(None, (one.problem or one.signal_problem for one in session.implantation.recordings))
        notes = [*session.implantation.notes, *(note for one in session.attempts for note in one.result.notes)]
        tally.warnings += [
            f"{job.participant}: {note}"
            for note in (*session.anatomy.cautions, *(note for note in notes if ", line " in note))
        ]
        for attempt in session.attempts:
            if attempt.result.failure == NOT_COMPUTED:
                lines = tally.failures if attempt.analysis in (job.to_compute or job.analyses) else tally.warnings
                lines.append(f"{job.participant}, {attempt.analysis}: {NOT_COMPUTED}")
            elif attempt.result.failure:
                tally.failures.append(attempt.result.failure)
            tally.skipped += bool(attempt.result.skipped)
            tally.done += not attempt.reason
    return tally


def write_outputs(job: Job, results: ParticipantResults) -> None:
    with _DRAWING, threadpool_limits(1):
        export(job, results)
        job.output.write(report_path(job.participant), participant_page(results))
    job.store.save("published", "labels", Result(facts={"labels": _labels(job, results)}))


def is_outdated(job: Job, results: ParticipantResults) -> bool:
    """Whether the participant's tables and page show other labels than the present ones."""
    return (job.store.load("published", "labels") or Result()).facts.get("labels") != _labels(job, results)


def _labels(job: Job, results: ParticipantResults) -> str:
    participant = results.participant
    seizures = [(recording.name, recording.seizures) for recording in participant.recordings]
    return fingerprint(
        participant.outcome,
        [one.contacts for one in participant.implantations],
        seizures,
        job.corrections.get("response"),
    )
