"""One seizure, analysed by the same steps as on the command line."""

import math
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from bids_ictohub import workflow  # noqa: F401  It prepares the caches, before numba is imported.
from bids_ictohub.analyses import NAMES, about_of, computation_of, with_required
from bids_ictohub.analyses.seizure import SeizureComputation
from bids_ictohub.dataset.clinical.outcomes import dataset_outcomes
from bids_ictohub.dataset.clinical.seizures import SAME_SEIZURE, within_recording
from bids_ictohub.dataset.from_raw import participant_from_raw
from bids_ictohub.dataset.inventory import NO_MARKER
from bids_ictohub.dataset.layout import Layout, entities, recording_name
from bids_ictohub.dataset.records import Outcome, Participant, Recording, Seizure
from bids_ictohub.derivatives.artefacts import artefact_table
from bids_ictohub.derivatives.folder import OutputFolder
from bids_ictohub.derivatives.networks import course_table, node_table
from bids_ictohub.derivatives.notes import note_table
from bids_ictohub.errors import DataError, MissingInputError, UsageError
from bids_ictohub.evaluation.notes import patient_notes
from bids_ictohub.evaluation.patient import Patient
from bids_ictohub.evaluation.patient_tables import score_table
from bids_ictohub.notebook.display import Report
from bids_ictohub.notes import Severity
from bids_ictohub.settings import read_config, resolve
from bids_ictohub.wording import listed
from bids_ictohub.workflow.job import Job
from bids_ictohub.workflow.prepare import collect, prepare, read_participant
from bids_ictohub.workflow.tasks import run_task


def analyse(
    raw: Any,
    *,
    onset: float,
    offset: float,
    analyses: Iterable[str] | None = None,
    settings: Mapping[str, Any] | str | Path | None = None,
) -> "AnalysedSeizure":
    """Analyse one seizure of an MNE `Raw`, or of the recording at a `BIDSPath`.

    `onset` and `offset` are seconds from the first sample. `analyses` are names, by default all that analyse seizures.
    `settings` are sections as in the settings file, or the path of such a file. A method that does not suit the
    seizure is skipped with a note; any other fault raises an `IctohubError`.
    """
    names = _analysis_names(analyses)
    resolved = resolve(read_config(Path(settings)) if isinstance(settings, str | Path) else dict(settings or {}))
    with tempfile.TemporaryDirectory(prefix="bids-ictohub-") as folder:
        job = Job(
            layout=Layout(Path(folder)),
            output=OutputFolder(Path(folder)),
            participant="",
            settings=resolved,
            seeds=dict.fromkeys(names, 0),
            analyses=names,
            to_compute=names,
            recordings=frozenset(),
        )
        job, participant = _read(raw, job)
        recording = next(recording for recording in participant.recordings if recording.name in job.recordings)
        seizure = _put_seizure(recording, float(onset), float(offset))
        patient = prepare(job, participant)
        (session,) = patient.sessions
        # The recording's other seizures have set the margins, and are not analysed.
        for tasks in (session.tasks, session.baseline_tasks, session.quality, session.traces):
            tasks[:] = [task for task in tasks if task.seizure and task.seizure.onset == seizure.onset]
        for task in (*session.tasks, *session.baseline_tasks, *session.traces):
            if task.inputs is not None:
                run_task((job, task))
        result = AnalysedSeizure(collect(job, patient))
    if errors := [note for note in patient_notes(result.patient) if note.severity is Severity.ERROR]:
        raise DataError(str(errors[0]))
    return result


@dataclass(frozen=True, repr=False)
class AnalysedSeizure:
    """The tables hold what the command line would write. As the last value of a cell, Jupyter shows the report."""

    patient: Patient

    @cached_property
    def scores(self) -> pd.DataFrame:
        """Indexed by contact, with a column for each analysis that gave a result."""
        return score_table(self.patient.sessions).as_read().drop(columns="session").set_index("name")

    @cached_property
    def nodes(self) -> dict[str, pd.DataFrame]:
        """By analysis, every measure of each contact or bipolar pair."""
        return {
            name: node_table(case.results[0], about_of(name).describe).as_read().set_index("name")
            for name, case in self.patient.sessions[0].cases.items()
        }

    @cached_property
    def courses(self) -> dict[str, pd.DataFrame]:
        """By analysis, the measures of each channel in each window."""
        return {
            name: course_table(case.results[0], about_of(name).describe).as_read()
            for name, case in self.patient.sessions[0].cases.items()
            if case.results[0].courses
        }

    @cached_property
    def notes(self) -> pd.DataFrame:
        return note_table(patient_notes(self.patient)).as_read()

    @cached_property
    def artefacts(self) -> pd.DataFrame:
        """Marked and suspected ones. Mark one in a `Raw` by an annotation that starts with `BAD_`."""
        return artefact_table(self.patient.participant, self.patient.suspected).as_read()

    @cached_property
    def report(self) -> Report:
        from bids_ictohub.reports.participant import participant_page

        return Report(participant_page(self.patient, patient_notes(self.patient)))

    def save(self, path: str | Path) -> None:
        """Write the report as one HTML file."""
        self.report.save(path)

    def __repr__(self) -> str:
        return repr(self.scores)

    def _repr_html_(self) -> str:
        return self.report._repr_html_()


def _analysis_names(wanted: Iterable[str] | None) -> tuple[str, ...]:
    possible = [name for name in NAMES if isinstance(computation_of(name), SeizureComputation)]
    chosen = [wanted] if isinstance(wanted, str) else list(possible if wanted is None else wanted)
    if not chosen or not set(chosen) <= set(possible):
        raise UsageError(f"analyses={chosen!r} does not name analyses of a seizure. Choose from {listed(possible)}.")
    return with_required(chosen)


def _read(raw: Any, job: Job) -> tuple[Job, Participant]:
    from mne.io import BaseRaw
    from mne_bids import BIDSPath

    if isinstance(raw, BaseRaw):
        participant = participant_from_raw(raw, job.settings.dataset)
        return replace(
            job, participant=participant.id, recordings=frozenset([participant.recordings[0].name])
        ), participant
    if not isinstance(raw, BIDSPath):
        raise UsageError(f"raw is a {type(raw).__name__}. Give an MNE Raw or an mne_bids.BIDSPath.")
    if raw.root is None or raw.subject is None:
        raise UsageError(f"The BIDSPath {raw.basename} has no root or no subject. Give both.")
    layout, label = Layout(Path(raw.root).absolute()), f"sub-{raw.subject}"
    names, wanted = [recording_name(path) for path in layout.recordings(label)], entities(raw.basename)
    fitting = [name for name in names if entities(name) == wanted]
    fitting = fitting or [name for name in names if wanted.items() <= entities(name).items()]
    if len(fitting) != 1:
        raise MissingInputError(
            f"{raw.basename} matches {len(fitting)} recordings in {raw.root}. Give the entities of one; {label} has "
            f"{listed(names, 5) or 'none'}."
        )
    outcome = dataset_outcomes(layout.root, job.settings.dataset, []).get(label, Outcome())
    job = replace(job, layout=layout, participant=label, recordings=frozenset(fitting), outcome=outcome)
    return job, read_participant(job)


def _put_seizure(recording: Recording, onset: float, offset: float) -> Seizure:
    """It replaces the marked seizures that it overlaps."""
    if problem := recording.signal_problem or ("" if recording.only_markers_broken else recording.problem):
        raise DataError(problem)
    duration = recording.duration or 0.0
    if not (0 <= onset < duration and onset < offset < math.inf):
        raise UsageError(
            f"onset={onset:g} and offset={offset:g} are no seizure in {recording.name}, which lasts {duration:.1f} s. "
            "Give seconds from its first sample, with the offset after the onset."
        )
    seizure = within_recording(Seizure(onset, offset, "given", "given"), duration)
    # A marked onset without an end, shortly before, is another opinion about this seizure.
    others = [
        other
        for other in recording.seizures
        if other.onset >= offset or (other.offset or other.onset + SAME_SEIZURE) <= onset
    ]
    recording.seizures, recording.problem = sorted([*others, seizure], key=lambda one: one.onset), ""
    recording.notes = [note for note in recording.notes if note.kind != NO_MARKER]
    return seizure
