"""From a job to a participant with headers, seizure limits and anatomy, ready for tasks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from bids_ictohub.anatomy.files import find_images
from bids_ictohub.anatomy.localise import Anatomy, localise
from bids_ictohub.dataset.clinical.stimulation import exclude_by_context
from bids_ictohub.dataset.formats.headers import has_changed, read_header
from bids_ictohub.dataset.inventory import load_participant
from bids_ictohub.dataset.layout import Layout
from bids_ictohub.dataset.records import Header, Participant, Recording
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.store import fingerprint
from bids_ictohub.errors import DataError
from bids_ictohub.workflow.job import Job
from bids_ictohub.workflow.limits import complete_limits
from bids_ictohub.workflow.versions import code_version


@dataclass(frozen=True)
class Prepared:
    job: Job
    participant: Participant
    # By session.
    anatomy: dict[str, Anatomy]


def prepare(job: Job) -> Prepared:
    participant = load_participant(
        Layout(job.dataset),
        job.participant,
        job.settings.dataset,
        outcome=job.outcome,
        corrections=job.corrections,
        headers=partial(_header, job),
    )
    sessions = {implantation.session for implantation in participant.implantations}
    participant.keep(set(job.recordings))
    participant.notes += job.notes
    participant.cautions += job.cautions
    participant.notes += [
        f"The derivatives folder {path.name} is gone, so its images are not used."
        for path in job.derivatives
        if not path.is_dir()
    ]
    images, anatomy = find_images(job.participant, [job.dataset, *job.derivatives]), {}
    for implantation in participant.implantations:
        for recording in implantation.recordings:
            complete_limits(job, recording, implantation)
            exclude_by_context(recording)
        others = sessions - {implantation.session}
        anatomy[implantation.session] = localise(
            implantation, images, others, job.settings.anatomy, partial(_registration, job)
        )
    return Prepared(job, participant, anatomy)


def _header(job: Job, recording: Recording, with_markers: bool) -> Header | None:
    if job.to_compute and recording.name in job.recordings:
        return read_header(recording, with_markers, job.settings.dataset)
    stored = job.headers.get(recording.name)
    if isinstance(stored, str) and stored:
        raise DataError(stored)
    if stored and has_changed(recording.path, stored):
        raise DataError(f"{recording.path.name} has changed since it was analysed. Run the participant level again.")
    return stored or None


def _registration(job: Job, definition: Any, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    code = code_version("anatomy") if job.to_compute else None
    return job.store.remembered("registration", fingerprint(definition), code, lambda: Result(facts=compute())).facts
