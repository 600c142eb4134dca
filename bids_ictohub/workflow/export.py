"""One participant's tables and images, written from their results."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bids_ictohub import analyses
from bids_ictohub.analyses.scores import score_sheets
from bids_ictohub.anatomy.overlay import score_volume
from bids_ictohub.dataset.implant.coordinates import NATIVE, is_template
from bids_ictohub.derivatives import networks
from bids_ictohub.derivatives.folder import Place
from bids_ictohub.derivatives.inventory import inventory_sheets
from bids_ictohub.derivatives.result import load_result, packed
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.reports.results import Attempt, ParticipantResults, SessionResults
from bids_ictohub.workflow.job import Job

# A file's place, its content, and what its sidecar says.
File = tuple[Place, Sheet | bytes, dict[str, Any]]


def export(job: Job, results: ParticipantResults) -> None:
    written: set[Path] = set()
    for place, content, about in _files(job, results):
        if isinstance(content, Sheet):
            written.update(job.output.write_sheet(place.path, content, about))
        else:
            written.update(job.output.write_described(place.path, content, about))
    job.output.remove_others(job.participant, written)


def _files(job: Job, results: ParticipantResults) -> Iterator[File]:
    sheets = inventory_sheets(results.participant) | score_sheets([session.scores for session in results.sessions])
    for name in results.analyses:
        sheets |= analyses.load(name).participant_sheets(
            [one.cases[name] for one in results.sessions if name in one.cases]
        )
    yield from ((Place(job.participant, suffix), sheet, {}) for suffix, sheet in sheets.items())
    for session in results.sessions:
        yield from _images(job, session)
        for attempt in session.attempts:
            yield from () if attempt.reason else _unit_files(job, session, attempt)


def _unit_files(job: Job, session: SessionResults, attempt: Attempt) -> Iterator[File]:
    analysis, unit, result = analyses.load(attempt.analysis), attempt.unit, attempt.result
    place = Place(job.participant, "", unit.stem, session.implantation.session, "ieeg", analysis.name, unit.description)
    about = {
        "Sources": [
            f"bids:raw:{one.path.relative_to(job.dataset).as_posix()}"
            for one in session.implantation.recordings
            if one.name in unit.recordings
        ],
        "Settings": {name: job.settings.of(name).model_dump(mode="json") for name in ("signals", analysis.name)},
        "RandomSeed": job.seeds[analysis.name],
        "Notes": [*unit.notes, *result.notes],
    }
    yield replace(place, suffix="nodes.tsv"), networks.node_sheet(result, analysis.describe), about
    if result.courses:
        yield replace(place, suffix="timecourse.tsv"), networks.course_sheet(result, analysis.describe), about
    for description, matrix in result.matrices.items():
        own = replace(place, suffix="relmat.dense.tsv", description=unit.description + description)
        yield (
            own,
            networks.matrix_text(matrix),
            about | networks.matrix_sidecar(result, matrix, analysis.name, analysis.describe("matrix")),
        )
    for suffix, content in analysis.unit_files(session.cases[analysis.name], result):
        yield replace(place, suffix=suffix), content, about
    stored = load_result(job.store.path(analysis.name, attempt.key), ("networks",)) if job.save_networks else None
    for description, stack in stored.networks.items() if stored else ():
        content = packed({"matrices": stack, "times": result.times, "names": np.array(result.channels)})
        meaning = {
            "Description": "Every window's matrix, as `matrices[time, source, target]`, with `times` and `names`"
        }
        yield replace(place, suffix="networks.npz", description=description), content, about | meaning


def _images(job: Job, session: SessionResults) -> Iterator[File]:
    implantation, scores = session.implantation, session.scores
    place = Place(job.participant, "", session=implantation.session, datatype="anat")
    for one in session.anatomy.alignments:
        about = {
            "Description": (
                "Rigid 4 × 4 matrix from the image's world coordinates to the T1w image's, both RAS millimetres"
            ),
            "Image": one.image.name,
            "SharedInformation": round(one.information, 4),
            "Used": one.used,
        }
        suffix = f"from-{'CT' if one.image.role == 'ct' else 'postop'}_to-T1w_mode-points_xfm.txt"
        yield replace(place, suffix=suffix), networks.matrix_text(one.matrix), about
    if implantation.spaces and session.cases:
        points = np.array([contact.position or (np.nan,) * 3 for contact in scores.contacts])
        space = "".join(filter(str.isalnum, implantation.spaces[0].name))
        stem = place.path.name + f"_space-{space}" * (space != NATIVE)
        for name, values in scores.values.items():
            if volume := score_volume(points, values):
                about = {
                    "Description": f"The column {name} of scores.tsv, as a ball around each contact",
                    "Space": space,
                }
                yield (
                    replace(place, stem=stem, measure=name, suffix="statmap.nii.gz"),
                    volume.to_nifti(is_template(space)),
                    about,
                )
