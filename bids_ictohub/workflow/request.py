"""What the user asked for, checked against the dataset before any work starts."""

import difflib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bids_ictohub import analyses
from bids_ictohub.dataset.clinical.outcomes import dataset_outcomes, participant_id
from bids_ictohub.dataset.corrections.reading import Corrections, read_corrections
from bids_ictohub.dataset.layout import Layout, Selection
from bids_ictohub.dataset.records import Outcome
from bids_ictohub.derivatives.folder import OutputFolder
from bids_ictohub.errors import DataError, MissingInputError, NoMatchError
from bids_ictohub.settings import Settings, read_config, resolve
from bids_ictohub.wording import listed


@dataclass(frozen=True)
class Request:
    """The command line's arguments, under their own names."""

    bids_dir: Path
    output_dir: Path
    analysis_level: str
    participant_label: list[str] = field(default_factory=list)
    session_label: list[str] = field(default_factory=list)
    task_id: list[str] = field(default_factory=list)
    bids_filter_file: Path | None = None
    analyses: list[str] = field(default_factory=list)
    config_file: Path | None = None
    random_seed: int = 0
    nprocs: int | None = None
    mem: float | None = None
    dask_scheduler: str | None = None
    seizure_table: list[Path] = field(default_factory=list)
    contact_table: list[Path] = field(default_factory=list)
    outcome_table: list[Path] = field(default_factory=list)
    response_table: list[Path] = field(default_factory=list)
    derivatives: list[Path] = field(default_factory=list)
    dry_run: bool = False
    reports_only: bool = False
    save_networks: bool = False
    skip_bids_validation: bool = False
    verbose: bool = False


@dataclass(frozen=True)
class Plan:
    request: Request
    layout: Layout
    output: OutputFolder
    selection: Selection
    # What the settings file sets, and that over the defaults.
    config: dict[str, Any]
    settings: Settings
    analyses: tuple[str, ...]
    participants: list[str]
    # Listed in participants.tsv, but without a folder.
    without_data: list[str]
    corrections: dict[str, Corrections]
    notes: list[str]

    def outcomes(self, settings: Settings) -> dict[str, Outcome]:
        return dataset_outcomes(self.layout.root, settings.dataset, [])


def make_plan(request: Request) -> Plan:
    for folder in (request.bids_dir, *request.derivatives):
        if not folder.is_dir():
            raise MissingInputError(
                f"{folder} is not a folder. Check the path; in a container, check that it is mounted."
            )
    config = read_config(request.config_file) if request.config_file else {}
    settings, layout, notes = resolve(config), Layout(request.bids_dir.absolute()), list[str]()
    selection = Selection.from_arguments(request.session_label, request.task_id, request.bids_filter_file)
    if not (with_folder := layout.participants()):
        raise DataError(f"{request.bids_dir} holds no sub-* folder. Give the top folder of an iEEG-BIDS dataset.")
    known = list(dict.fromkeys([*with_folder, *dataset_outcomes(layout.root, settings.dataset, notes)]))
    wanted = [participant_id(label) for label in request.participant_label]
    for name in wanted:
        if name not in (known if request.analysis_level == "group" else with_folder):
            nearest = difflib.get_close_matches(name, with_folder, 1, 0)[0]
            raise NoMatchError(
                f"{name} has no folder in {request.bids_dir} (nearest: {nearest}). Check --participant-label."
            )
    chosen = [name for name in known if name in (wanted or known) and selection.allows("sub", name[4:])]
    participants = [name for name in chosen if name in with_folder]
    if selection.allowed and not any(
        selection.matches(path) for name in participants for path in layout.recordings(name)
    ):
        filters = listed(f"{key} {'/'.join(map(str, values))}" for key, values in selection.allowed.items())
        raise NoMatchError(
            f"No recording in {request.bids_dir} matches {filters}. Check the filters; --dry-run without them lists "
            "what there is."
        )
    if not wanted and not any(layout.recordings(name) for name in participants):
        raise DataError(
            f"{request.bids_dir} holds no iEEG recording. Expected sub-*/[ses-*/]ieeg/*_ieeg.edf, .vhdr, .set, .mefd "
            "or .nwb."
        )
    tables = {kind: getattr(request, f"{kind}_table") for kind in ("seizure", "contact", "outcome", "response")}
    corrections = read_corrections(tables, known, participants, settings.dataset, notes)
    output = OutputFolder(request.output_dir.absolute())
    output.claim(layout.root)
    names = tuple(name for name in analyses.NAMES if name in (request.analyses or analyses.NAMES))
    return Plan(
        request,
        layout,
        output,
        selection,
        config,
        settings,
        names,
        participants,
        [name for name in chosen if name not in with_folder],
        corrections,
        notes,
    )
