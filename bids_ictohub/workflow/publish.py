"""Writing one participant's tables and page."""

import threading
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from bids_ictohub.derivatives.entry import Entry
from bids_ictohub.derivatives.folder import provenance_path, report_path
from bids_ictohub.derivatives.store import fingerprint
from bids_ictohub.derivatives.writer import writing
from bids_ictohub.evaluation.patient import Patient
from bids_ictohub.notes import Note
from bids_ictohub.reports.review import Rerun
from bids_ictohub.revisions import REVISION
from bids_ictohub.workflow.dataset_job import DatasetJob
from bids_ictohub.workflow.export import export
from bids_ictohub.workflow.launch import without_paths
from bids_ictohub.workflow.recall import Recall

# Matplotlib is not thread-safe, and a Dask worker may have several threads.
_DRAWING = threading.Lock()


@dataclass(frozen=True)
class Published:
    """A fingerprint of what the participant's tables and page show."""

    labels: str


def publish(job: DatasetJob, patient: Patient, notes: list[Note]) -> None:
    # Imported here, so that a worker that only reads and computes loads no plotting code.
    from bids_ictohub.reports.participant import participant_page

    recall = Recall(job.store)
    with _DRAWING, threadpool_limits(1), writing(job.output, job.participant) as files:
        export(files, job, patient, notes, recall)
        files.remove_others(kept=[provenance_path(job.participant), report_path(job.participant)])
        files.write(report_path(job.participant), participant_page(patient, notes, _rerun(job), recall.drawing))
    recall.save()
    job.store.save("published", "labels", Entry(_shown(job, patient)))


def _rerun(job: DatasetJob) -> Rerun:
    if not job.settings.report.signals:
        advice = "This page holds no paths, since it was made for sharing. Put yours in place of the capitals."
        return Rerun(without_paths(job.participant, bool(job.plugins)), [advice])
    command = job.launch.command(job.layout.root, job.output.root, job.participant, job.plugins, job.derivatives)
    return Rerun(command, job.launch.advice(job.output.root))


def needs_publishing(job: DatasetJob, patient: Patient) -> bool:
    """Whether the tables and page show other labels than the present ones, or date from before a correction."""
    entry = job.store.load("published", "labels", Published)
    return entry is None or entry.revision != REVISION or entry.value != _shown(job, patient)


def _shown(job: DatasetJob, patient: Patient) -> Published:
    participant = patient.participant
    contacts = [implantation.contacts for implantation in participant.implantations]
    seizures = [(recording.name, recording.seizures, recording.artefacts) for recording in participant.recordings]
    shown = [participant.outcome, contacts, seizures, job.corrections.get("response"), job.settings, participant.review]
    shown += [(sheet.columns, sheet.rows, sheet.values.tolist()) for sheet in job.scores]
    return Published(fingerprint(*shown))
