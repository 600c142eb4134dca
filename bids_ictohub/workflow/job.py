"""One participant's share of a run: from the command line, or inherited from the run before."""

from dataclasses import dataclass, field
from pathlib import Path

from bids_ictohub import analyses
from bids_ictohub.dataset.corrections.reading import Corrections
from bids_ictohub.dataset.formats.description import Header
from bids_ictohub.dataset.layout import Layout, recording_name, session_of
from bids_ictohub.dataset.records import Outcome, Participant
from bids_ictohub.dataset.scores.reading import ScoreSheet
from bids_ictohub.derivatives.folder import OutputFolder, provenance_path
from bids_ictohub.derivatives.provenance import Provenance, read_provenance
from bids_ictohub.derivatives.store import Store
from bids_ictohub.notes import Note, warning
from bids_ictohub.options import merged
from bids_ictohub.settings import Settings, resolve
from bids_ictohub.workflow.plan import Plan

# Notes on how a run differs from the one before; they are not inherited.
_LAST_RUN = "last-run"


@dataclass(frozen=True, kw_only=True)
class Job:
    layout: Layout
    output: OutputFolder
    participant: str
    settings: Settings
    # By analysis, since an earlier run may have used another.
    seeds: dict[str, int]
    # Those that are shown, and those among them that this run computes.
    analyses: tuple[str, ...]
    to_compute: tuple[str, ...]
    recordings: frozenset[str]
    outcome: Outcome = field(default_factory=Outcome)
    corrections: Corrections = field(default_factory=dict)
    scores: tuple[ScoreSheet, ...] = ()
    derivatives: tuple[Path, ...] = ()
    save_networks: bool = False
    verbose: bool = False
    notes: tuple[Note, ...] = ()
    # By recording: its header, or why it has none.
    headers: dict[str, Header | str] = field(default_factory=dict)

    @property
    def store(self) -> Store:
        return Store(self.output, self.participant)

    def source(self, path: Path) -> str:
        return f"bids:raw:{path.relative_to(self.layout.root).as_posix()}"

    def write_provenance(self, participant: Participant) -> None:
        provenance = Provenance(
            random_seeds=self.seeds,
            analyses=self.analyses,
            save_networks=self.save_networks,
            sources=tuple(self.source(recording.path) for recording in participant.recordings),
            recordings=tuple(sorted(self.recordings)),
            derivatives=tuple(map(str, self.derivatives)),
            settings=self.settings.model_dump(mode="json"),
            notes=tuple(note for note in self.notes if note.kind != _LAST_RUN),
            headers={one.name: one.header or one.signal_problem for one in participant.recordings},
            corrections=self.corrections,
            scores=self.scores,
        )
        provenance.write(self.output, self.participant)


def fresh_job(plan: Plan, label: str) -> Job | None:
    """The command line decides. Sessions and analyses that it does not name stay as an earlier run left them.

    `None` if the filters leave no recording.
    """
    recordings = {recording_name(path) for path in plan.layout.recordings(label, plan.selection)}
    if plan.selection.allowed and not recordings:
        return None
    last = read_provenance(plan.output, label) or Provenance()
    for path in plan.layout.recordings(label):
        if not plan.selection.allows_session(session_of(path)) and recording_name(path) in last.recordings:
            recordings.add(recording_name(path))
    kept = [name for name in last.analyses if name not in plan.analyses and name in analyses.NAMES]
    corrections, notes = _corrections(plan, label, last)
    scores = _scores(plan, label, last, notes)
    if dropped := [name for name in last.recordings if name not in recordings]:
        notes.append(warning(_LAST_RUN, "The last run included this, and this one leaves it out.", *dropped))
    return Job(
        layout=plan.layout,
        output=plan.output,
        participant=label,
        settings=resolve(merged({name: last.settings[name] for name in kept}, plan.config)),
        seeds={name: last.random_seeds[name] for name in kept} | dict.fromkeys(plan.analyses, plan.random_seed),
        analyses=tuple(name for name in analyses.NAMES if name in (*kept, *plan.analyses)),
        to_compute=plan.analyses,
        recordings=frozenset(recordings),
        outcome=plan.outcome_of(label, plan.settings),
        corrections=corrections,
        scores=scores,
        derivatives=plan.derivatives,
        save_networks=plan.save_networks,
        verbose=plan.verbose,
        notes=(*plan.notes, *notes),
        headers=last.headers,
    )


def inherited_job(plan: Plan, label: str) -> Job | None:
    """A job that reads no signal, as the participant level left it, under this run's tables and settings.

    Scores that are given at the group level are not in it, since they belong on no participant's page.
    """
    last = read_provenance(plan.output, label)
    if last is None:
        return None
    settings = resolve(merged(last.settings, plan.config), provenance_path(label).name)
    return Job(
        layout=plan.layout,
        output=plan.output,
        participant=label,
        settings=settings,
        seeds=last.random_seeds,
        analyses=last.analyses,
        to_compute=(),
        recordings=frozenset(last.recordings),
        outcome=plan.outcome_of(label, settings),
        corrections=last.corrections | plan.corrections.get(label, {}),
        scores=(plan.reports_only and plan.scores.get(label)) or last.scores,
        derivatives=plan.derivatives or tuple(map(Path, last.derivatives)),
        save_networks=last.save_networks,
        verbose=plan.verbose,
        notes=last.notes,
        headers=last.headers,
    )


def sidecar_job(plan: Plan, label: str, settings: Settings) -> Job:
    """For a participant who has the user's scores but has never been run: no analysis, and so no task."""
    return Job(
        layout=plan.layout,
        output=plan.output,
        participant=label,
        settings=settings,
        seeds={},
        analyses=(),
        to_compute=(),
        recordings=frozenset(recording_name(path) for path in plan.layout.recordings(label)),
        outcome=plan.outcome_of(label, settings),
        corrections=plan.corrections.get(label, {}),
        derivatives=plan.derivatives,
        verbose=plan.verbose,
    )


def _scores(plan: Plan, label: str, last: Provenance, notes: list[Note]) -> tuple[ScoreSheet, ...]:
    """By the rule of `_corrections`."""
    given = plan.scores.get(label, ())
    if plan.selection.names_sessions:
        return (*(sheet for sheet in last.scores if sheet.file not in {new.file for new in given}), *given)
    if last.scores and not given:
        notes.append(_dropped(last.scores[0].file, "score"))
    return given


def _dropped(file: str, kind: str) -> Note:
    return warning(_LAST_RUN, f"The last run used {file}, and this one does not. Pass --{kind}-table to keep it.")


def _corrections(plan: Plan, label: str, last: Provenance) -> tuple[Corrections, list[Note]]:
    """A run for some sessions keeps the earlier tables; any other says which it no longer applies."""
    corrections, notes = dict(plan.corrections.get(label, {})), []
    for kind, rows in last.corrections.items():
        given = {row.file for row in corrections.get(kind, [])}
        if plan.selection.names_sessions:
            corrections[kind] = [row for row in rows if row.file not in given] + corrections.get(kind, [])
        elif not given:
            notes.append(_dropped(rows[0].file, kind))
    return corrections, notes
