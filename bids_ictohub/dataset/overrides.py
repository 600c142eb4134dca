"""Laying a user's rows over what the dataset says. A blank or n/a changes nothing; `unknown` erases."""

import difflib
import math
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from bids_ictohub.dataset.conventions import Conventions
from bids_ictohub.dataset.coordinates import NATIVE, likely_unit, position_in, space_name
from bids_ictohub.dataset.corrections import COMPLETE, NAME_COLUMNS, RECORDING_COLUMNS, same_label
from bids_ictohub.dataset.flags import FLAG_TITLES, flag_columns
from bids_ictohub.dataset.layout import entities
from bids_ictohub.dataset.outcomes import names_an_outcome, outcome_in
from bids_ictohub.dataset.records import (
    BAD,
    GOOD,
    OTHER,
    UNRECORDED,
    Contact,
    Implantation,
    Outcome,
    Participant,
    Recording,
    Seizure,
    Space,
)
from bids_ictohub.dataset.seizures import onset_of
from bids_ictohub.dataset.tables import Row
from bids_ictohub.errors import DataError
from bids_ictohub.wording import listed

FROM_TABLE = "seizure table"
# Sources of limits that were found in the signal; handed back unchanged, they keep saying so.
FOUND_IN_SIGNAL = ("estimated", "detected", "end of file", "next seizure")


def override_seizures(participant: Participant, rows: list[Row]) -> None:
    """An inventory table replaces all seizures; a minimal one, those of the recordings that it names."""
    recordings = participant.recordings
    given: dict[str, list[tuple[Seizure, Row]]] = {}
    if any(COMPLETE in row.cells for row in rows):
        given = {recording.name: [] for recording in recordings if recording.seizures and not _from_signal(recording)}
    for row in rows:
        if row.cells.keys() - {COMPLETE}:
            recording = _recording_for(row, recordings)
            seizures = given.setdefault(recording.name, [])
            if row.text("onset", "offset"):
                seizures.append((_seizure_in(row, recording), row))
    for recording in (recording for recording in recordings if recording.name in given):
        ordered = sorted(given[recording.name], key=lambda item: item[0].onset)
        for (earlier, other), (later, row) in pairwise(ordered):
            if later.onset < (earlier.offset or earlier.onset + 1e-6):
                raise DataError(f"{row.place}: this seizure overlaps the one on line {other.line}. Merge them.")
        if len(ordered) < len(recording.seizures):
            recording.notes.append(
                f"The seizure table lists {len(ordered)} of its {len(recording.seizures)} marked seizures."
            )
        recording.seizures, recording.seizures_given = [seizure for seizure, _ in ordered], True


def _from_signal(recording: Recording) -> bool:
    """A dry run cannot list seizures marked only in the signal file, so their absence deletes nothing."""
    return bool(recording.header and recording.header.markers)


def _recording_for(row: Row, recordings: list[Recording]) -> Recording:
    text = re.sub(r"_(ieeg|events)(\.\w+)?$", "", Path(row.text(*RECORDING_COLUMNS)).name, flags=re.IGNORECASE)
    wanted = entities(text.lower())
    for key, column in (("ses", "session"), ("task", "task"), ("run", "run")):
        if not text and row.text(column):
            wanted |= entities(row.text(column).lower()) or {key: row.text(column)}
    exact = [recording for recording in recordings if recording.name.lower() == text.lower()]
    fitting = exact or [
        recording
        for recording in recordings
        if (wanted or not text)
        and all(same_label(entities(recording.name).get(key, ""), value) for key, value in wanted.items())
    ]
    if len(fitting) == 1:
        return fitting[0]
    names = [recording.name for recording in fitting or recordings]
    cause = (
        f"could be {listed(names, 3)}"
        if fitting
        else f"matches none (nearest: {listed(difflib.get_close_matches(text, names, 1, 0))})"
    )
    raise DataError(f"{row.place}: the recording '{text}' {cause}. Give its full name in a column `recording`.")


def _seizure_in(row: Row, recording: Recording) -> Seizure:
    onset, offset, duration = onset_of(row), row.number("offset"), row.number("duration")
    offset = onset + duration if offset is None and duration else offset
    if offset is not None and offset <= onset:
        raise DataError(f"{row.place}: the offset, {offset:g} s, is not after the onset, {onset:g} s. Correct it.")
    onset_source, offset_source = (
        source if (source := row.text(column)) in FOUND_IN_SIGNAL else FROM_TABLE
        for column in ("onset_source", "offset_source")
    )
    seizure = Seizure(onset, offset, onset_source, "" if offset is None else offset_source)
    for marked in recording.seizures:
        if abs(marked.onset - onset) < 1e-3:
            kept = tuple(note for note in marked.notes if offset is None or " end" not in note)
            seizure = replace(marked, offset=offset, offset_source=seizure.offset_source, notes=kept)
            if offset is not None and marked.offset is not None and abs(marked.offset - offset) < 1e-3:
                seizure = marked
    spiking = row.flag("preictal_spiking")
    return seizure if spiking is None else replace(seizure, preictal_spiking=spiking)


def override_contacts(participant: Participant, rows: list[Row], conventions: Conventions) -> None:
    known = {"status", "lead", "x", *flag_columns("soz", conventions), *flag_columns("resected", conventions)}
    if rows and not any(known.intersection(row.columns) for row in rows):
        raise DataError(f"{rows[0].file} has no column soz, resected, status, lead or x, y, z. Name its columns so.")
    matched: dict[str, dict[str, Row]] = {}
    for row in rows:
        implantation, text = implantation_for(row, participant), row.text(*NAME_COLUMNS)
        name = implantation.index.find(text)
        if name is None:
            implantation.notes.append(f"{row.place}: {implantation.index.why_not(text)}. The row is not used.")
            continue
        earlier = matched.setdefault(implantation.session, {}).get(name, row)
        if any(earlier.cells.get(column, value) != value for column, value in row.cells.items() if column in known):
            raise DataError(f"{row.place}: {name} is also on line {earlier.line}, with other values. Keep one row.")
        matched[implantation.session][name] = replace(row, cells=earlier.cells | row.cells)
    for implantation in participant.implantations:
        own = matched.get(implantation.session, {})
        for flag in FLAG_TITLES:
            _override_flag(implantation, own, flag, flag_columns(flag, conventions))
        _override_positions(implantation, own)
        for name, row in own.items():
            implantation.contacts[name].lead = row.text("lead") or implantation.contacts[name].lead
            _override_status(implantation, implantation.contacts[name], row)


def implantation_for(row: Row, participant: Participant) -> Implantation:
    label = row.text("session", "session_id").removeprefix("ses-") or entities(row.file).get("ses", "")
    everyone = participant.implantations
    fitting = [one for one in everyone if same_label(one.session, label)] or ([] if label else everyone)
    if len(fitting) != 1:
        sessions = listed(one.session or "n/a" for one in everyone)
        raise DataError(f"{row.place}: give one of {participant.id}'s sessions ({sessions}) in a column `session`.")
    return fitting[0]


def _override_flag(implantation: Implantation, rows: dict[str, Row], flag: str, columns: list[str]) -> None:
    stated = {name: row.flag(column) for name, row in rows.items() for column in columns if column in row.cells}
    was_unknown = not implantation.flagged(flag)
    for name, value in stated.items():
        contact = implantation.contacts[name]
        if getattr(contact, flag) != value:
            contact.notes.append(f"{flag} from the contact table")
        setattr(contact, flag, value)
    if was_unknown and stated and all(stated.values()):
        others = [contact for contact in implantation.contacts.values() if getattr(contact, flag) is None]
        for contact in others:
            setattr(contact, flag, False)
        if others:
            implantation.notes.append(
                f"The contact table lists the {FLAG_TITLES[flag]}; all other contacts count as outside it."
            )


def _override_positions(implantation: Implantation, rows: dict[str, Row]) -> None:
    given = {name: position for name, row in rows.items() if (position := position_in(row))}
    moved = {
        name: at
        for name, at in given.items()
        if math.dist(at, implantation.contacts[name].position or (1e9,) * 3) > 1e-2
    }
    if not moved:
        return
    row = rows[next(iter(moved))]
    if len(given) > 3 and likely_unit(list(given.values()), "mm") != "mm":
        raise DataError(f"{row.file}: the coordinates do not fit a head in millimetres. Convert them to millimetres.")
    current = implantation.spaces[0].name if implantation.spaces else NATIVE
    name = space_name(row.text("space") or current)
    space = next((space for space in implantation.spaces if space.name == name), Space(name, {}, source=row.file))
    space.positions |= moved
    implantation.use_space(space)
    implantation.notes.append(f"{len(moved)} positions come from {row.file}, taken as millimetres in {name} space.")


def _override_status(implantation: Implantation, contact: Contact, row: Row) -> None:
    status = row.text("status").lower()
    if status not in ("", GOOD, BAD, OTHER, UNRECORDED):
        raise DataError(f"{row.place}: status is '{row.text('status')}'. Write good, bad or n/a.")
    if status in ("", contact.status, UNRECORDED) or contact.status == UNRECORDED:
        return
    contact.status = status
    contact.notes.append("status from the contact table")
    for recording in implantation.recordings:
        for index, channel in enumerate(recording.channels):
            members = channel.contacts or (implantation.index.find(channel.name) or "",)
            if contact.name in members:
                partners_good = all(implantation.contacts[name].status == GOOD for name in members)
                new = BAD if status == GOOD and not partners_good else status
                recording.channels[index] = replace(channel, contacts=members, status=new)


def override_outcome(outcome: Outcome, rows: list[Row], conventions: Conventions) -> Outcome:
    given = [_outcome_in(outcome, row, conventions) for row in rows]
    if len({one.seizure_free for one in given}) > 1:
        raise DataError(
            f"{rows[-1].place}: this participant is also on line {rows[0].line}, with another outcome. Keep one."
        )
    return given[0] if given else outcome


def _outcome_in(outcome: Outcome, row: Row, conventions: Conventions) -> Outcome:
    verdict = row.text("seizure_free")
    if not any(names_an_outcome(column, conventions) for column in row.columns):
        raise DataError(f"{row.file} has no column seizure_free, outcome, engel or ilae. Name one of its columns so.")
    if verdict.lower() == "unknown":
        return Outcome(source="outcome table")
    # A verdict that was written under the other definition is not the user's own.
    own_verdict = verdict and row.text("definition") in ("", conventions.seizure_free)
    read = outcome_in(
        row, conventions.model_copy(update={"seizure_free": "dataset"}) if own_verdict else conventions, {}
    )
    unchanged = (read.seizure_free, read.resective) == (outcome.seizure_free, outcome.resective) and row.text(
        "definition"
    )
    if unchanged or read == Outcome() or (read.seizure_free is None and row.text("definition")):
        return outcome
    if not read.therapy and outcome.therapy:
        read = replace(read, therapy=outcome.therapy, resective=read.resective and outcome.resective)
    return replace(read, source="outcome table")
