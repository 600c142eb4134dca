"""Laying a review over the records. It comes last, so it wins over the dataset, the images and the tables.

Each record keeps what the edits replaced. The page needs that to take one back, and it tells which were applied.
"""

from dataclasses import replace
from itertools import pairwise

from bids_ictohub.dataset.clinical.flags import FLAG_TITLES
from bids_ictohub.dataset.clinical.seizures import SAME_SEIZURE
from bids_ictohub.dataset.corrections.contacts import define_zone, set_status
from bids_ictohub.dataset.records import BAD, GOOD, Artefact, EndNote, Implantation, OnsetNote, Recording, Seizure
from bids_ictohub.dataset.review.edits import THRESHOLDS, Edit, Replaced, Review
from bids_ictohub.notes import warning

FROM_REVIEW = "review"
# Seconds to which the page rounds.
_ROUNDING = 1e-3


def mark_channels_and_artefacts(implantation: Implantation, review: Review) -> None:
    """While the implantation is being read, since its pulses and pairs depend on these."""
    for edit in review.of("bad", session=implantation.session):
        if (name := implantation.index.find(edit.target["contact"])) and implantation.contacts[name].status in (
            GOOD,
            BAD,
        ):
            implantation.replaced[edit.key] = implantation.contacts[name].status == BAD
            set_status(implantation, implantation.contacts[name], BAD if edit.value else GOOD, "the review")
    for recording in implantation.recordings:
        for edit in review.of("artefact", recording=recording.name):
            _mark_artefact(recording, implantation, edit)
        for edit in review.of("restored", recording=recording.name):
            _restore_channel(recording, implantation, edit)


def _restore_channel(recording: Recording, implantation: Implantation, edit: Edit) -> None:
    """In this recording alone. A contact that is bad in all of them has an edit of its own."""
    contacts = tuple(implantation.index.find(name) or "" for name in edit.target["contacts"])
    if not contacts or not all(name and implantation.contacts[name].status == GOOD for name in contacts):
        return
    for at, channel in enumerate(recording.channels):
        if channel.contacts == contacts and channel.status in (GOOD, BAD):
            recording.replaced[edit.key] = channel.status == GOOD
            recording.channels[at] = replace(channel, status=GOOD if edit.value else channel.status)


def _mark_artefact(recording: Recording, implantation: Implantation, edit: Edit) -> None:
    found = [implantation.index.find(name) for name in edit.target["contacts"]]
    artefact = Artefact(edit.target["onset"], edit.target["offset"], tuple(filter(None, found)), FROM_REVIEW)
    if None in found or artefact.offset < 0 or artefact.onset > (recording.duration or float("inf")):
        return
    others = [
        other
        for other in recording.artefacts
        if max(abs(other.onset - artefact.onset), abs(other.offset - artefact.offset)) > _ROUNDING
        or set(other.contacts) != set(artefact.contacts)
    ]
    is_marked = len(others) < len(recording.artefacts)
    recording.replaced[edit.key] = is_marked or None
    if not edit.value:
        recording.artefacts, recording.rejected = others, [*recording.rejected, artefact]
    elif not is_marked:
        recording.artefacts.append(artefact)


def with_reviewed_limits(recording: Recording, review: Review) -> Recording:
    """And with the seizures' own thresholds, even if the limits are impossible. Before missing ends are estimated."""
    return (
        _with_edited_seizures(recording, review, "onset", "offset", *THRESHOLDS)
        or _with_edited_seizures(recording, review, *THRESHOLDS)
        or recording
    )


def _with_edited_seizures(recording: Recording, review: Review, *kinds: str) -> Recording | None:
    """A seizure whose marker has moved a little is still recognised."""
    by_seizure: dict[int, list[Edit]] = {}
    for edit in review.of(*kinds, recording=recording.name):
        distances = [abs(seizure.onset - edit.target["seizure"]) for seizure in recording.seizures]
        exact, near = ([at for at, one in enumerate(distances) if one <= reach] for reach in (_ROUNDING, SAME_SEIZURE))
        if len(exact or near) == 1:
            by_seizure.setdefault((exact or near)[0], []).append(edit)
    # A seizure that has gone from the dataset must not hand its edits to a neighbour that has its own.
    for at, edits in by_seizure.items():
        nearest = min(edits, key=lambda edit: abs(edit.target["seizure"] - recording.seizures[at].onset))
        by_seizure[at] = [edit for edit in edits if edit.target["seizure"] == nearest.target["seizure"]]
    seizures, notes = list(recording.seizures), list(recording.notes)
    replaced: Replaced = {}
    for at, edits in by_seizure.items():
        marked, anchor = seizures[at], edits[0].target["seizure"]
        seizures[at] = replace(_moved(marked, edits), anchor=anchor)
        replaced |= {edit.key: getattr(marked, edit.kind) for edit in edits}
        if abs(marked.onset - anchor) > _ROUNDING:
            text = (
                f"The seizure that was reviewed at {anchor:g} s is now marked at {marked.onset:g} s. The review's "
                "edits of it are still used; check them in the Review tab."
            )
            notes.append(warning("reviewed-seizure-moved", text))
    moved = [seizures[at] for at, edits in by_seizure.items() if any(edit.kind not in THRESHOLDS for edit in edits)]
    if not replaced or not _are_possible(seizures, moved, recording.duration):
        return None
    seizures.sort(key=lambda seizure: seizure.onset)
    return replace(recording, seizures=seizures, notes=notes, replaced=recording.replaced | replaced)


def _moved(seizure: Seizure, edits: list[Edit]) -> Seizure:
    for edit in edits:
        if edit.kind in THRESHOLDS:
            seizure = replace(seizure, **{edit.kind: edit.value})
        elif edit.kind == "offset":
            notes = seizure.notes_without(EndNote)
            seizure = replace(seizure, offset=edit.value, offset_source=FROM_REVIEW, notes=notes)
        else:
            notes = seizure.notes_without(OnsetNote)
            seizure = replace(seizure, onset=edit.value, onset_source=FROM_REVIEW, notes=notes)
    return seizure


def _are_possible(seizures: list[Seizure], edited: list[Seizure], duration: float | None) -> bool:
    end = (duration or float("inf")) + 0.01
    if not all(0 <= one.onset < (end if one.offset is None else one.offset) <= end for one in edited):
        return False
    ordered = pairwise(sorted(seizures, key=lambda seizure: seizure.onset))
    return all(later.onset >= one.end for one, later in ordered if one in edited or later in edited)


def with_reviewed_labels(implantation: Implantation, review: Review) -> Implantation:
    """After the images, so that an edit changes its own contact of a resection mask and no other."""
    edits = list(review.of(*FLAG_TITLES, "eloquent", "plan", session=implantation.session))
    if not edits:
        return implantation
    labelled, replaced = implantation.with_own_contacts(), dict(implantation.replaced)
    for edit in edits:
        if not (name := implantation.index.find(edit.target["contact"])):
            continue
        contact = labelled.contacts[name]
        replaced[edit.key] = getattr(contact, edit.kind, None)
        if edit.kind != "plan":
            setattr(contact, edit.kind, edit.value)
            contact.notes.append(f"{edit.kind} from the review")
    for flag in FLAG_TITLES:
        is_whole = all(edit.key in replaced for edit in edits if edit.kind == flag and edit.value)
        if is_whole and labelled.flagged(flag) and not implantation.flagged(flag):
            define_zone(labelled, flag, "The review")
    return replace(labelled, replaced=replaced)
