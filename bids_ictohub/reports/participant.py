"""The participant's page."""

from dataclasses import replace

from bids_ictohub import analyses
from bids_ictohub.figures.blocks import Block, Items, Section, Text
from bids_ictohub.reports import overview, places, quality
from bids_ictohub.reports.methods import methods_blocks
from bids_ictohub.reports.page import render
from bids_ictohub.reports.results import ParticipantResults, SessionResults
from bids_ictohub.wording import counted, listed


def participant_page(results: ParticipantResults) -> str:
    participant, sessions = results.participant, results.sessions
    sections = []
    for index, session in enumerate(sessions):
        own = _session_sections(session, results)
        label = f"ses-{session.implantation.session}: "
        sections += (
            [replace(one, id=f"{one.id}-{index + 1}", title=label + one.title) for one in own]
            if len(sessions) > 1
            else own
        )
    if not sessions:
        reasons = [
            "No iEEG recording was found for this participant, or the filters leave none.",
            *participant.notes,
        ]
        sections.append(Section("summary", "Nothing to analyse", [Items(reasons, caution=True)]))
    seizures = [seizure for recording in participant.recordings for seizure in recording.seizures]
    if used := {
        name: results.settings.of(name) for name in results.analyses if any(name in one.cases for one in sessions)
    }:
        steps = {step for one in sessions for step in one.steps}
        blocks = methods_blocks(results.settings, used, listed(results.seeds), steps)
        sections.append(Section("methods", "Methods", blocks))
    outcome = {True: "seizure-free", False: "not seizure-free", None: "outcome unknown"}[
        participant.outcome.seizure_free
    ]
    pulses = sum(len(recording.pulses) for recording in participant.recordings)
    counts = [
        counted(len(participant.recordings), "recording"),
        counted(len(seizures), "seizure"),
        counted(pulses, "pulse"),
    ]
    return render(participant.id, " · ".join([*counts, outcome]), sections)


def _session_sections(session: SessionResults, results: ParticipantResults) -> list[Section]:
    data_quality = Section("quality", "Data quality", quality.quality_blocks(session, results))
    if not session.cases:
        return [
            Section(
                "summary",
                "Nothing to analyse",
                [Items(quality.why_nothing(session, results.analyses), caution=True)],
            ),
            data_quality,
        ]
    best, *others = places.consensus_pictures(session)
    sections = [
        Section("summary", "Summary", [overview.answers(session, results), best]),
        Section("comparison", "Side by side", [*overview.side_by_side(session.scores), *places.score_maps(session)]),
        Section("places", "Places", [*places.player(session), *others, *places.registration_checks(session)]),
    ]
    for name in results.analyses:
        analysis = analyses.load(name)
        blocks: list[Block] = quality.analysis_notes(session, name)
        blocks += analysis.section(session.cases[name]) if name in session.cases else []
        sections.append(
            Section(
                name,
                name,
                blocks or [Text(f"Skipped: this session has no {analysis.needs}.")],
                f"{analysis.title} ({analysis.paper})",
            )
        )
    return [
        *(one for one in sections if one.blocks),
        Section("contacts", "Contacts", overview.contact_table(session.scores)),
        data_quality,
    ]
