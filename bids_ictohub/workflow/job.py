"""One participant's share of a run, and the provenance file through which later runs inherit it."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from bids_ictohub import analyses
from bids_ictohub.dataset.corrections.reading import Corrections
from bids_ictohub.dataset.formats.tables import Row
from bids_ictohub.dataset.layout import recording_name, session_of
from bids_ictohub.dataset.records import Header, Outcome, Participant
from bids_ictohub.derivatives.folder import VERSIONS, OutputFolder, provenance_path
from bids_ictohub.derivatives.store import Store
from bids_ictohub.options import merged
from bids_ictohub.settings import Settings, resolve
from bids_ictohub.wording import listed
from bids_ictohub.workflow.request import Plan


@dataclass(frozen=True)
class Job:
    dataset: Path
    output: OutputFolder
    participant: str
    settings: Settings
    # By analysis, since an earlier run may have used another.
    seeds: dict[str, int]
    # Those that are shown, and those among them that this run computes.
    analyses: tuple[str, ...]
    to_compute: tuple[str, ...]
    recordings: frozenset[str]
    outcome: Outcome
    corrections: Corrections
    derivatives: tuple[Path, ...]
    save_networks: bool
    verbose: bool
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    # By recording: its header, or why it has none.
    headers: dict[str, Header | str] = field(default_factory=dict)

    @property
    def store(self) -> Store:
        return Store(self.output, self.participant)


def fresh_job(plan: Plan, label: str, outcome: Outcome, notes: list[str]) -> Job:
    """The command line decides. Sessions and analyses that it does not name stay as an earlier run left them."""
    request, stored = plan.request, plan.output.read_json(provenance_path(label)) or {}
    earlier = [name for name in stored.get("Analyses", []) if name not in plan.analyses and name in analyses.NAMES]
    recordings = {
        recording_name(path)
        for path in plan.layout.recordings(label)
        if plan.selection.matches(path)
        or (
            not plan.selection.allows("ses", session_of(path) or None)
            and recording_name(path) in stored.get("Recordings", [])
        )
    }
    corrections, cautions = _corrections(plan, label, stored)
    if dropped := [name for name in stored.get("Recordings", []) if name not in recordings]:
        cautions.append(f"This run leaves out {listed(dropped, 3)}, which the last one included.")
    return Job(
        dataset=plan.layout.root,
        output=plan.output,
        participant=label,
        settings=resolve(merged({name: stored["Settings"][name] for name in earlier}, plan.config)),
        seeds={name: stored["RandomSeeds"][name] for name in earlier}
        | dict.fromkeys(plan.analyses, request.random_seed),
        analyses=tuple(name for name in analyses.NAMES if name in (*earlier, *plan.analyses)),
        to_compute=plan.analyses,
        recordings=frozenset(recordings),
        outcome=outcome,
        corrections=corrections,
        cautions=tuple(cautions),
        derivatives=tuple(path.absolute() for path in request.derivatives),
        save_networks=request.save_networks,
        verbose=request.verbose,
        notes=tuple(notes),
        headers=_headers(stored),
    )


def inherited_job(plan: Plan, label: str) -> Job | None:
    """A job that reads no signal, as the participant level left it, under this run's tables and settings."""
    stored = plan.output.read_json(provenance_path(label))
    if stored is None:
        return None
    return Job(
        dataset=plan.layout.root,
        output=plan.output,
        participant=label,
        settings=resolve(merged(stored["Settings"], plan.config), provenance_path(label).name),
        seeds=stored["RandomSeeds"],
        analyses=tuple(stored["Analyses"]),
        to_compute=(),
        recordings=frozenset(stored["Recordings"]),
        outcome=Outcome(),
        corrections=_stored_corrections(stored) | plan.corrections.get(label, {}),
        derivatives=tuple(path.absolute() for path in plan.request.derivatives)
        or tuple(map(Path, stored["Derivatives"])),
        save_networks=stored["SaveNetworks"],
        verbose=plan.request.verbose,
        notes=tuple(stored["Notes"]),
        headers=_headers(stored),
    )


def _stored_corrections(stored: dict[str, Any]) -> Corrections:
    return {kind: [Row(**row) for row in rows] for kind, rows in stored.get("Corrections", {}).items()}


def _corrections(plan: Plan, label: str, stored: dict[str, Any]) -> tuple[Corrections, list[str]]:
    """A run for some sessions keeps the earlier tables; any other says which it no longer applies."""
    corrections, cautions = dict(plan.corrections.get(label, {})), []
    for kind, rows in _stored_corrections(stored).items():
        given = {row.file for row in corrections.get(kind, [])}
        if "ses" in plan.selection.allowed:
            corrections[kind] = [row for row in rows if row.file not in given] + corrections.get(kind, [])
        elif not given:
            cautions.append(f"The last run used {rows[0].file}, and this one does not. Pass --{kind}-table to keep it.")
    return corrections, cautions


def _headers(stored: dict[str, Any]) -> dict[str, Header | str]:
    return {
        name: one
        if isinstance(one, str)
        else replace(Header(**one), names=tuple(one["names"]), markers=tuple(map(tuple, one["markers"])))
        for name, one in stored.get("Headers", {}).items()
    }


def write_provenance(job: Job, participant: Participant) -> None:
    provenance = {
        **VERSIONS,
        "RandomSeeds": job.seeds,
        "Analyses": job.analyses,
        "SaveNetworks": job.save_networks,
        "Sources": [f"bids:raw:{one.path.relative_to(job.dataset).as_posix()}" for one in participant.recordings],
        "Recordings": sorted(job.recordings),
        "Derivatives": [str(path) for path in job.derivatives],
        "Settings": job.settings.model_dump(mode="json"),
        "Notes": job.notes,
        "Headers": {
            one.name: one.signal_problem if one.header is None else asdict(one.header) for one in participant.recordings
        },
        "Corrections": {kind: [asdict(row) for row in rows] for kind, rows in job.corrections.items()},
    }
    job.output.write_json(provenance_path(job.participant), provenance)
