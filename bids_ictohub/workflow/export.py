"""One participant's tables and images, written from their results."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bids_ictohub.analyses.computing import Task
from bids_ictohub.anatomy.files import ImageFile
from bids_ictohub.anatomy.overlay import score_volume
from bids_ictohub.dataset.implant.systems import NATIVE, UNKNOWN, is_template
from bids_ictohub.derivatives import networks
from bids_ictohub.derivatives.artefacts import artefact_table
from bids_ictohub.derivatives.entry import packed
from bids_ictohub.derivatives.folder import Place
from bids_ictohub.derivatives.inventory import inventory_tables
from bids_ictohub.derivatives.notes import note_table
from bids_ictohub.derivatives.table import Table
from bids_ictohub.derivatives.writer import Writer
from bids_ictohub.evaluation.patient import Patient, Session
from bids_ictohub.evaluation.patient_tables import patient_tables
from bids_ictohub.evaluation.scores import CONSENSUSES
from bids_ictohub.notes import Note, grouped
from bids_ictohub.revisions import revision_stamp
from bids_ictohub.wording import file_label
from bids_ictohub.workflow.bids_export import bids_tables
from bids_ictohub.workflow.dataset_job import DatasetJob
from bids_ictohub.workflow.recall import Recall
from bids_ictohub.workflow.tasks import stored_entry

# A file's place, its content, and what its sidecar says.
File = tuple[Place, Table | bytes, dict[str, Any]]


def export(files: Writer, job: DatasetJob, patient: Patient, notes: list[Note], recall: Recall) -> None:
    for place, content, about in _files(job, patient, notes, recall):
        if isinstance(content, Table):
            files.write_table(place.path, content, about)
        else:
            files.write_described(place.path, content, about)


def _files(job: DatasetJob, patient: Patient, notes: list[Note], recall: Recall) -> Iterator[File]:
    for suffix, table in {**inventory_tables(patient.participant), "notes.tsv": note_table(notes)}.items():
        yield Place(job.participant, suffix), table, {}
    yield Place(job.participant, "artefacts.tsv"), artefact_table(patient.participant, patient.suspected), {}
    oldest: dict[str, int] = {}
    for session in patient.sessions:
        oldest |= {name: min(revision, oldest.get(name, revision)) for name, revision in session.revisions.items()}
    for suffix, table in patient_tables(patient).items():
        yield Place(job.participant, suffix), table, revision_stamp(job.registry.by_method(oldest))
    for session in patient.sessions:
        yield from _images(job, session)
        detections: dict[tuple[str, str], list[Table]] = {}
        for task in session.tasks:
            for place, content, about in _task_files(job, session, task, recall) if task.is_done else ():
                if place.suffix == "events.tsv" and isinstance(content, Table):
                    detections.setdefault((task.recordings[0], task.analysis), []).append(content)
                yield place, content, about
        for place, table, about in bids_tables(job.participant, session, detections):
            yield place, table, about | revision_stamp(job.registry.by_method(session.revisions))


def _task_files(job: DatasetJob, session: Session, task: Task[Any, Any], recall: Recall) -> Iterator[File]:
    name, result, implantation = task.analysis, task.result, session.implantation
    describe = job.registry[name].describe
    place = Place(job.participant, "", task.stem, implantation.session, "ieeg", file_label(name), task.description)
    about = {
        "Sources": [job.source(one.path) for one in implantation.recordings if one.name in task.recordings],
        "Settings": {section: job.settings.of(section).model_dump(mode="json") for section in ("signals", name)},
        "RandomSeed": job.seeds[name],
        "Notes": [str(note) for note in grouped([*task.notes, *result.notes])],
        **revision_stamp({job.registry[name].method: task.entry.revision}),
    }
    yield replace(place, suffix="nodes.tsv"), networks.node_table(result, describe), about
    if result.courses:
        own, table = replace(place, suffix="timecourse.tsv"), networks.course_table(result, describe)
        content = recall.table(own.path, table.to_bytes, result.times, result.channels, result.courses)
        yield own, content, table.sidecar | about
    for description, matrix in result.matrices.items():
        own = replace(place, suffix="relmat.dense.tsv", description=task.description + description)
        sidecar = networks.matrix_sidecar(result, matrix, name, describe("matrix"))
        yield own, recall.table(own.path, partial(networks.matrix_text, matrix), matrix), about | sidecar
        node_file = replace(place, suffix="nodes.tsv").path.name
        yield replace(own, suffix="nodeindices.tsv"), networks.node_indices(result, node_file), {}
    for suffix, further in job.registry[name].evaluation.task_files(session.cases[name], task):
        yield replace(place, suffix=suffix), further, about
    if name in job.networks_of and (entry := stored_entry(job, task, with_networks=True)) and entry.value:
        meaning = "Every window's matrix, as `matrices[time, source, target]`, with `times` and `names`"
        for description, stack in entry.value.networks.items():
            content = packed({"matrices": stack, "times": result.times, "names": np.array(result.channels)})
            own = replace(place, suffix="networks.npz", description=description)
            yield own, content, about | {"Description": meaning}


def _images(job: DatasetJob, session: Session) -> Iterator[File]:
    implantation, scores = session.implantation, session.scores
    place = Place(job.participant, "", session=implantation.session, datatype="anat")
    t1w, labels = session.anatomy.t1w, Counter[str]()
    for one in session.anatomy.alignments:
        about: dict[str, Any] = {
            "Description": (
                "Rigid 4 × 4 matrix from the image's world coordinates to the T1w image's, both RAS millimetres"
            ),
            "Image": one.image.name,
            "Target": t1w and t1w.name,
            "SharedInformation": round(one.information, 4),
            "Used": one.used,
        }
        label = _frame_label(one.image)
        labels[label] += 1
        suffix = f"from-{label}{labels[label] if labels[label] > 1 else ''}_to-T1w_mode-points_xfm.txt"
        yield replace(place, suffix=suffix), networks.matrix_text(one.matrix), about
    # A viewer would lay an overlay over any image, so positions in an unknown frame get none.
    if implantation.spaces and implantation.spaces[0].name != UNKNOWN and session.cases:
        points = np.array([contact.position or (np.nan,) * 3 for contact in scores.contacts])
        space = file_label(implantation.spaces[0].name)
        stem = place.path.name if space == NATIVE else f"{place.path.name}_space-{space}"
        measures = {name: file_label(name) for name in scores.by_unit}
        # These were released with an underscore in the file's name.
        measures |= {name: name for name in CONSENSUSES if name in scores.values}
        for name, measure in measures.items():
            if volume := score_volume(points, scores.values[name]):
                about = {
                    "Description": f"The column {name} of scores.tsv, as a ball around each contact",
                    "Space": space,
                    **({"Image": t1w.name} if t1w and session.anatomy.on_t1w else {}),
                    **({"Outdated": {name: session.outdated[name]}} if name in session.outdated else {}),
                }
                yield (
                    replace(place, stem=stem, measure=measure, suffix="statmap.nii.gz"),
                    volume.to_nifti(_nifti_frame(space)),
                    about,
                )


def _frame_label(image: ImageFile) -> str:
    other = "fsnative" if image.reconstruction else file_label(image.session) or "MRI"
    return {"ct": "CT", "postoperative": "postop"}.get(image.role, other)


def _nifti_frame(space: str) -> str:
    """NIfTI's code "mni" means MNI152 alone."""
    if space.lower().startswith("mni152"):
        return "mni"
    if is_template(space):
        return "talairach" if space.lower() == "talairach" else "template"
    return "scanner" if space == NATIVE else "aligned"
