"""The participant's page."""

import operator
from dataclasses import replace

from bids_ictohub.derivatives.folder import GROUP, report_path
from bids_ictohub.evaluation.patient import Patient, Session
from bids_ictohub.figures.blocks import Beside, Block, Items, PageBreak, Section, Text, Widget
from bids_ictohub.figures.canvas import figure_style
from bids_ictohub.notes import Note
from bids_ictohub.reports import places, quality, score_tables
from bids_ictohub.reports.answers import answers, stand_ins
from bids_ictohub.reports.artefacts import artefact_blocks
from bids_ictohub.reports.methods import methods_blocks
from bids_ictohub.reports.page import Redraw, render
from bids_ictohub.reports.regions import region_blocks
from bids_ictohub.reports.review import Rerun, review_data
from bids_ictohub.reports.seizures import seizure_blocks
from bids_ictohub.reports.session_data import session_data
from bids_ictohub.reports.titles import title_of
from bids_ictohub.reports.viewer import viewer_blocks
from bids_ictohub.reports.where import PageLinks
from bids_ictohub.wording import counted, listed

_OUTCOMES = {True: "seizure-free", False: "not seizure-free", None: "outcome unknown"}
# What fits the printed summary.
_PRINTED_CONTACTS = 12


def participant_page(
    patient: Patient, notes: list[Note], rerun: Rerun | None = None, redraw: Redraw = operator.call
) -> str:
    """Without a `rerun`, as in a notebook, there is no command to give."""
    participant, sessions = patient.participant, patient.sessions
    sections = []
    for index, session in enumerate(sessions):
        own = [note for note in notes if note.session in ("", session.implantation.session)]
        suffix = f"-{index + 1}" if len(sessions) > 1 else ""
        with figure_style(patient.settings.report.vector_figures):
            drawn = _session_sections(session, patient, own, suffix, redraw)
        sections += [replace(section, id=section.id + suffix, session=index) for section in drawn]
    if sessions:
        sections.append(Section("review", "Review", [Widget("review", {})]))
    else:
        reasons = ["No iEEG recording was found for this participant, or the filters leave none.", *map(str, notes)]
        sections.append(Section("summary", "Nothing to analyse", [Items(reasons, caution=True)]))
    if names := [name for name in patient.analyses if any(name in one.cases for one in sessions)]:
        used = [(patient.registry[name], patient.settings.of(name)) for name in names]
        steps = {step for one in sessions for step in one.steps}
        blocks = methods_blocks(patient.settings, used, listed(patient.seeds), steps, with_focus=True)
        sections.append(Section("methods", "Methods", blocks))
    data = [session_data(participant.id, session) for session in sessions]
    return render(
        participant.id,
        _subtitle(patient),
        sections,
        data,
        with_signals=patient.settings.report.signals,
        review=review_data(patient, rerun or Rerun()),
        cohort_page=str(report_path(GROUP)) if rerun else "",
    )


def _subtitle(patient: Patient) -> str:
    recordings = patient.participant.recordings
    counts = {
        "recording": len(recordings),
        "seizure": sum(len(recording.seizures) for recording in recordings),
        "interictal segment": sum(len(recording.segments) for recording in recordings),
        "pulse": sum(len(recording.pulses) for recording in recordings),
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    return " · ".join([*parts, _OUTCOMES[patient.participant.outcome.seizure_free]])


def _session_sections(
    session: Session, patient: Patient, notes: list[Note], suffix: str, redraw: Redraw
) -> list[Section]:
    checks = [*artefact_blocks(session), *places.registration_checks(session, redraw)]
    data_quality = Section("quality", "Data quality", [*quality.quality_blocks(session, patient, notes), *checks])
    if not session.has_scores:
        return [Section("summary", "Nothing to analyse", quality.why_nothing(session, patient, notes)), data_quality]
    banner = quality.outdated_banner(session.outdated)
    links = PageLinks(session, suffix)
    cards = answers(session, notes, links)
    printed: list[Block] = [
        *banner,
        answers(session, notes, PageLinks(session, is_printed=True)),
        Widget("printout", {}),
        PageBreak(),
        score_tables.contact_grid(session, _PRINTED_CONTACTS),
        *score_tables.conference_blocks(session),
        Widget("planned", {}),
    ]
    sections = [
        Section("summary", "Summary", [*banner, Beside([cards], places.brain_blocks(session, patient, redraw))]),
        Section("seizures", "Seizures", seizure_blocks(session, links)),
        Section("eeg", "EEG", viewer_blocks(session) if patient.settings.report.signals else []),
        Section("contacts", "Contacts", [*region_blocks(session), score_tables.contact_grid(session)]),
        Section("comparison", "Side by side", [*score_tables.side_by_side(session), *places.score_maps(session)]),
        Section("plan", "What if", [Widget("plan", {})]),
        data_quality,
        *_method_sections(session, patient, notes),
        Section("printed", "Summary", printed, place="printed"),
    ]
    return [section for section in sections if section.blocks]


def _method_sections(session: Session, patient: Patient, notes: list[Note]) -> list[Section]:
    """A method with nothing to work on gets no tab."""
    names = [name for name in patient.analyses if session.tasks_of(name)]
    sections = []
    for name in dict.fromkeys([*(analysis.name for analysis in stand_ins(session)), *names]):
        analysis, blocks = patient.registry[name], quality.grave_notes(notes, name)
        if name in session.cases:
            blocks += analysis.drawing.section(session.cases[name])
        blocks += quality.mild_notes(notes, name)
        blocks = [Text(analysis.explanation), *(blocks or [Text("There is no result; see Data quality.")])]
        sections.append(Section(analysis.anchor, title_of(name, session.outdated), blocks, analysis.heading, "methods"))
    return sections
