"""The participant's page."""

from dataclasses import replace

from bids_ictohub import analyses
from bids_ictohub.evaluation.patient import Patient, Session
from bids_ictohub.figures.blocks import Items, Section, Text
from bids_ictohub.notes import Note
from bids_ictohub.reports import overview, places, quality
from bids_ictohub.reports.artefacts import artefact_blocks
from bids_ictohub.reports.methods import methods_blocks
from bids_ictohub.reports.page import render
from bids_ictohub.wording import counted, listed


def participant_page(patient: Patient, notes: list[Note]) -> str:
    participant, sessions = patient.participant, patient.sessions
    sections = []
    for index, session in enumerate(sessions):
        own = _session_sections(
            session, patient, [note for note in notes if note.session in ("", session.implantation.session)]
        )
        label = f"ses-{session.implantation.session}: "
        sections += (
            [replace(one, id=f"{one.id}-{index + 1}", title=label + one.title) for one in own]
            if len(sessions) > 1
            else own
        )
    if not sessions:
        reasons = [
            "No iEEG recording was found for this participant, or the filters leave none.",
            *map(str, notes),
        ]
        sections.append(Section("summary", "Nothing to analyse", [Items(reasons, caution=True)]))
    seizures = [seizure for recording in participant.recordings for seizure in recording.seizures]
    if used := {
        name: patient.settings.of(name) for name in patient.analyses if any(name in one.cases for one in sessions)
    }:
        steps = {step for one in sessions for step in one.steps}
        blocks = methods_blocks(patient.settings, used, listed(patient.seeds), steps, with_focus=True)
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


def _session_sections(session: Session, patient: Patient, notes: list[Note]) -> list[Section]:
    data_quality = Section(
        "quality", "Data quality", [*quality.quality_blocks(session, patient, notes), *artefact_blocks(session)]
    )
    if not session.has_scores:
        return [Section("summary", "Nothing to analyse", quality.why_nothing(session, patient, notes)), data_quality]
    pictures = places.consensus_pictures(session) if session.cases else []
    summary = [*quality.outdated_banner(session.outdated), overview.answers(session, notes), *pictures[:1]]
    sections = [
        Section("summary", "Summary", summary),
        Section("comparison", "Side by side", [*overview.side_by_side(session), *places.score_maps(session)]),
        Section("places", "Places", [*places.player(session), *pictures[1:], *places.registration_checks(session)]),
    ]
    for name in patient.analyses:
        about, blocks = analyses.about_of(name), quality.grave_notes(notes, name)
        if name in session.cases:
            blocks += analyses.drawing_of(name).section(session.cases[name])
        elif not blocks:
            blocks = [Text(f"Skipped: this session has no {about.needs} that could be read.")]
        sections.append(Section(name, quality.marked(name, session.outdated), blocks, f"{about.title} ({about.paper})"))
    sections.append(Section("contacts", "Contacts", overview.contact_table(session)))
    return [*(section for section in sections if section.blocks), data_quality]
