"""Everything known about one participant, from sidecars, signal headers and the user's corrections."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

from bids_ictohub.dataset.clinical.artefacts import exclude_pulses, read_artefacts
from bids_ictohub.dataset.clinical.conventions import Conventions
from bids_ictohub.dataset.clinical.markers import is_ictal
from bids_ictohub.dataset.clinical.outcomes import session_outcomes
from bids_ictohub.dataset.clinical.seizures import read_seizures, within_recording
from bids_ictohub.dataset.clinical.stimulation import read_pulses
from bids_ictohub.dataset.corrections.artefacts import add_artefacts
from bids_ictohub.dataset.corrections.contacts import override_contacts
from bids_ictohub.dataset.corrections.outcomes import override_outcome
from bids_ictohub.dataset.corrections.reading import Corrections
from bids_ictohub.dataset.corrections.seizures import override_seizures
from bids_ictohub.dataset.formats.tables import Row, read_table
from bids_ictohub.dataset.implant import geometry
from bids_ictohub.dataset.implant.channels import ChannelTable, read_channels
from bids_ictohub.dataset.implant.contacts import join_contacts, read_electrodes
from bids_ictohub.dataset.implant.tissue import tissue_from_regions
from bids_ictohub.dataset.layout import Layout, entities, recording_name, session_of
from bids_ictohub.dataset.recording import HeaderSource, apply_metadata, consult_header
from bids_ictohub.dataset.records import GOOD, Implantation, Outcome, Participant, Recording
from bids_ictohub.errors import IctohubError
from bids_ictohub.notes import warning

NO_MARKER = "no-seizure-marker"


def load_participant(
    layout: Layout,
    label: str,
    conventions: Conventions,
    *,
    outcome: Outcome | None = None,
    corrections: Corrections | None = None,
    headers: HeaderSource | None = None,
) -> Participant:
    """A fault in one recording's files is kept on that recording; a fault in `corrections` is raised."""
    participant = Participant(label, [], outcome or Outcome())
    corrections = corrections or {}
    shapes = {}
    for session, paths in groupby(layout.recordings(label), session_of):
        implantation = Implantation(session)
        shapes[session] = _read_session(layout, implantation, list(paths), conventions, headers)
        participant.implantations.append(implantation)
    by_session = session_outcomes(layout.root, label, conventions, participant.notes)
    if participant.outcome.seizure_free is None and by_session:
        _assign_outcomes(participant, by_session)
    corrected = override_outcome(participant.outcome, corrections.get("outcome", []), conventions)
    if corrected is not participant.outcome:
        participant.outcome, participant.session_outcomes = corrected, {}
    if participant.implantations:
        override_seizures(participant, corrections.get("seizure", []))
        override_contacts(participant, corrections.get("contact", []), conventions)
        add_artefacts(participant, corrections.get("artefact", []))
    for recording in participant.recordings:
        exclude_pulses(recording)
    for implantation in participant.implantations:
        geometry.assign_cells(implantation, shapes[implantation.session], conventions.row_lengths)
        tissue_from_regions(implantation)
        _check_seizures(implantation, conventions)
        if (soz := implantation.flagged("soz")) and all(implantation.contacts[name].status != GOOD for name in soz):
            text = (
                "No onset-zone contact is good, so none is analysed. If their signal is sound, set their status with "
                "--contact-table."
            )
            concerns = [f"ses-{implantation.session}"] if implantation.session else []
            participant.notes.append(warning("onset-zone-all-bad", text, *concerns))
    return participant


def _assign_outcomes(participant: Participant, by_session: dict[str, Outcome]) -> None:
    """A session without recordings is a follow-up of the last implantation."""
    sessions = [implantation.session for implantation in participant.implantations] or [""]
    for session, outcome in by_session.items():
        named = replace(outcome, source=f"{outcome.source} of ses-{session}")
        participant.session_outcomes[session if session in sessions else sessions[-1]] = named
    participant.outcome = participant.session_outcomes[max(participant.session_outcomes, key=sessions.index)]


def _read_session(
    layout: Layout,
    implantation: Implantation,
    paths: list[Path],
    conventions: Conventions,
    headers: HeaderSource | None,
) -> dict[str, geometry.Shape]:
    tables, events, shapes = [], [], dict[str, geometry.Shape]()
    for path in paths:
        recording = Recording(path, recording_name(path), implantation.session, entities(path.name).get("task", ""))
        implantation.recordings.append(recording)
        tables.append(ChannelTable([], [], []))
        events.append(list[Row]())
        try:
            metadata = layout.metadata(path, "ieeg.json")
            apply_metadata(recording, metadata, conventions)
            shapes |= geometry.declared_shapes(str(metadata.get("iEEGElectrodeGroups", "")))
            tables[-1] = read_channels(_sidecar_rows(layout, path, "channels.tsv", "name"), conventions)
            events[-1] = _sidecar_rows(layout, path, "events.tsv", "onset")
        except IctohubError as error:
            recording.problem = str(error)
            continue
        try:
            recording.seizures = read_seizures(events[-1], recording, conventions)
        except IctohubError as error:
            recording.problem, recording.only_markers_broken = f"{error} Or use --seizure-table.", True
        consult_header(recording, tables[-1], conventions, headers)
        if not tables[-1].channels and recording.header:
            named = [Row(path.name, 1, {"name": name}) for name in recording.header.names]
            tables[-1] = read_channels(named, conventions)
            text = "No channels.tsv: names come from the signal file, and no channel is marked bad."
            recording.notes.append(warning("no-channel-table", text))
        implantation.notes += tables[-1].notes
    electrodes = read_electrodes(layout.electrodes(paths[0]), conventions, implantation.notes)
    shapes |= join_contacts(
        implantation, tables, electrodes, lambda table: layout.metadata(table, "coordsystem.json"), conventions
    )
    for recording, rows in zip(implantation.recordings, events, strict=True):
        try:
            read_pulses(rows, recording, implantation, conventions)
            read_artefacts(rows, recording, implantation.index)
        except IctohubError as error:
            recording.problem, recording.pulses, recording.only_markers_broken = str(error), [], False
    return shapes


def _sidecar_rows(layout: Layout, path: Path, suffix: str, key: str) -> list[Row]:
    found = layout.sidecars(path, suffix)
    return read_table(found[-1], [key]).rows if found else []


def _check_seizures(implantation: Implantation, conventions: Conventions) -> None:
    seen: dict[object, str] = {}
    for recording in implantation.recordings:
        recording.seizures = [within_recording(seizure, recording.duration) for seizure in recording.seizures]
        if not recording.seizures and is_ictal(recording.task, conventions) and not recording.seizures_given:
            text = "No seizure marker in this ictal recording. Give its limits with --seizure-table."
            recording.notes.append(warning(NO_MARKER, text))
        limits = tuple((seizure.onset, seizure.offset) for seizure in recording.seizures)
        identity = recording.header.signature.split(" ")[:2] if recording.header else [recording.duration]
        twin = seen.setdefault((limits, *identity), recording.name)
        if limits and twin != recording.name:
            note = f"same {'signal' if recording.header else 'length'} and markers as {twin}: possibly a duplicate"
            recording.seizures = [replace(seizure, notes=(*seizure.notes, note)) for seizure in recording.seizures]
