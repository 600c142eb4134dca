"""What a dataset says about one participant. `None` always means unknown."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from bids_ictohub.dataset.formats.description import Header
from bids_ictohub.dataset.formats.readers import SignalFile
from bids_ictohub.dataset.names import NameIndex
from bids_ictohub.dataset.review.edits import Replaced, Review
from bids_ictohub.notes import Note

Position = tuple[float, float, float]
Cell = tuple[int, int]
# The two sides of each grid or strip that is numbered through under one name.
Shape = tuple[tuple[int, int], ...]
DEPTH_KINDS = ("depth", "seeg", "dbs")
GOOD, BAD, OTHER, UNRECORDED = "good", "bad", "not intracranial", "not recorded"
GREY_MATTER, WHITE_MATTER, OUTSIDE = "grey matter", "white matter", "outside the brain"
# Sources of seizure limits that nobody marked.
FOUND_IN_SIGNAL = ("estimated", "detected", "end of file", "next seizure")


@dataclass
class Contact:
    name: str
    lead: str = ""
    number: int | None = None
    # Row and column on its grid; strips and depth leads have one row, which skips columns at a gap.
    cell: Cell | None = None
    kind: str = ""
    hemisphere: str = ""
    status: str = UNRECORDED
    position: Position | None = None
    soz: bool | None = None
    resected: bool | None = None
    resection_distance: float | None = None
    region: str = ""
    # Empty if unknown.
    tissue: str = ""
    notes: list[str] = field(default_factory=list)
    # What its name, the dataset's `group` and the user's table say; `lead` is what holds against the positions.
    named_lead: str = ""
    group: str = ""
    given_lead: str = ""
    # The zones that it is outside of only because a list of their contacts does not name it.
    unlisted: tuple[str, ...] = ()
    # Whether `region` comes from a template's atlas, and not from the patient's own anatomy.
    region_is_approximate: bool = False
    # What an atlas and the user's table say. The table's is empty where it erases the region.
    atlas_region: str = ""
    given_region: str | None = None
    # Whether a reviewer or their table marks it as eloquent cortex. It enters no score.
    eloquent: bool | None = None

    @property
    def is_off_grey_matter(self) -> bool:
        return self.tissue in (WHITE_MATTER, OUTSIDE)

    @property
    def label(self) -> str:
        """Its name wherever it ranks high."""
        return f"{self.name} ({self.tissue})" if self.is_off_grey_matter else self.name


@dataclass(frozen=True)
class Channel:
    """A recorded channel: one contact, two if it is bipolar, none if it is not intracranial."""

    name: str
    contacts: tuple[str, ...]
    status: str


class OnsetNote(str):
    """How a seizure's onset was found. It lapses when the user corrects the onset."""


class EndNote(str):
    """How a seizure's end was found. It lapses when the user corrects the end."""


class ImpossibleEndNote(EndNote):
    """Of an end that cannot be right. Other doubts about an end do not change the first screen's contacts."""


@dataclass(frozen=True)
class Seizure:
    """Limits in seconds from the file's start."""

    onset: float
    offset: float | None
    onset_source: str
    offset_source: str = ""
    notes: tuple[str, ...] = ()
    preictal_spiking: bool | None = None
    # Channels that record little but the reference around this seizure, as the quality step found.
    silent: tuple[str, ...] = ()
    # Where it was cut at a gap or pause: what follows is not analysed, and is no baseline either.
    marked_offset: float | None = None
    # The onset by which a review knows it, if one has edited it.
    anchor: float | None = None
    # Its place among all of the participant's seizures, from 1, and whether it begins during stimulation.
    number: int = 0
    induced: bool = False
    # Its own ν and λ of the Epileptogenicity Index, in place of the settings'.
    ei_bias: float | None = None
    ei_threshold: float | None = None

    @property
    def end(self) -> float:
        """Until when the signal is ictal, as far as is known."""
        return self.marked_offset or self.offset or self.onset

    def notes_without(self, kind: type[OnsetNote | EndNote]) -> tuple[str, ...]:
        return tuple(note for note in self.notes if not isinstance(note, kind))


@dataclass(frozen=True)
class Artefact:
    """Limits in seconds. Without contacts it covers all."""

    onset: float
    offset: float
    contacts: tuple[str, ...] = ()
    # Who marked it, or why it is suspected. It changes no result.
    source: str = field(default="", compare=False)

    def covers(self, contacts: tuple[str, ...]) -> bool:
        return not self.contacts or any(name in self.contacts for name in contacts)


@dataclass(frozen=True)
class Pulse:
    time: float
    # Contacts in a fixed order, whatever the polarity; `None` if the site is not two known contacts.
    pair: tuple[str, str] | None
    site: str
    protocol: str
    current_ma: float | None = None
    excluded: str = ""
    # Contacts that an artefact covers during this pulse.
    masked: tuple[str, ...] = ()


@dataclass(frozen=True)
class Interictal:
    """An interictal segment, in seconds from the file's start."""

    onset: float
    offset: float
    # Its sleep stages with their shares, as far as they are marked.
    stages: str = ""


@dataclass
class Recording:
    path: Path
    name: str
    session: str
    task: str
    sfreq: float | None = None
    duration: float | None = None
    line_frequency: float | None = None
    header: Header | None = None
    channels: list[Channel] = field(default_factory=list)
    seizures: list[Seizure] = field(default_factory=list)
    # True once a user's table has settled which seizures it holds.
    seizures_given: bool = False
    # Marked ones, from the events or the user's table.
    artefacts: list[Artefact] = field(default_factory=list)
    pulses: list[Pulse] = field(default_factory=list)
    # Start and end of periods of stimulation of any kind.
    stimulation: list[tuple[float, float]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # When it starts, by scans.tsv.
    acquired: datetime | None = None
    # Start, end and name of each marked sleep stage; and the only parts to use for the interictal analyses, if any are
    # marked.
    stages: list[tuple[float, float, str]] = field(default_factory=list)
    selections: list[tuple[float, float]] = field(default_factory=list)
    # Its chosen interictal segments, or why there are none.
    segments: list[Interictal] = field(default_factory=list)
    not_interictal: str = ""
    # Why its sidecars, or its signal, cannot be used.
    problem: str = ""
    signal_problem: str = ""
    only_markers_broken: bool = False
    # Read in place of `path`, for a recording that was given as an MNE `Raw`.
    signal: SignalFile | None = field(default=None, compare=False, repr=False)
    # The rate that its events' samples count at, where the sidecar's is that of other channels than `sfreq`.
    counting_rate: float | None = None
    # Marked or suspected artefacts that the review rejects.
    rejected: list[Artefact] = field(default_factory=list)
    replaced: Replaced = field(default_factory=dict)


@dataclass
class Space:
    """Contact positions in millimetres in one coordinate system."""

    name: str
    positions: dict[str, Position]
    intended_for: str = ""
    source: str = ""


@dataclass
class Implantation:
    """One session. Sessions are never pooled, since a name may mean another place in each."""

    session: str
    contacts: dict[str, Contact] = field(default_factory=dict)
    recordings: list[Recording] = field(default_factory=list)
    # The first is the one in `Contact.position`.
    spaces: list[Space] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # As the dataset declares them, by normalised lead.
    shapes: dict[str, Shape] = field(default_factory=dict)
    replaced: Replaced = field(default_factory=dict)

    @cached_property
    def index(self) -> NameIndex:
        """A contact is also found by its channel's name, such as `A1-FCz`."""
        channels = (channel for recording in self.recordings for channel in recording.channels)
        return NameIndex(self.contacts, {one.name: one.contacts[0] for one in channels if len(one.contacts) == 1})

    @property
    def implanted(self) -> list[Contact]:
        """The recorded intracranial contacts, good or bad."""
        return [contact for contact in self.contacts.values() if contact.status in (GOOD, BAD)]

    def flagged(self, flag: str) -> set[str]:
        return {name for name, contact in self.contacts.items() if getattr(contact, flag)}

    def with_own_contacts(self) -> "Implantation":
        """A copy whose contacts, positions and notes can be changed without touching these."""
        return replace(
            self,
            contacts={name: replace(contact, notes=list(contact.notes)) for name, contact in self.contacts.items()},
            spaces=[replace(space, positions=dict(space.positions)) for space in self.spaces],
            notes=list(self.notes),
        )

    def use_space(self, space: Space) -> None:
        self.spaces = [space, *(other for other in self.spaces if other is not space)]
        for name, contact in self.contacts.items():
            contact.position = space.positions.get(name)


@dataclass(frozen=True)
class Outcome:
    seizure_free: bool | None = None
    source: str = ""
    engel: str = ""
    ilae: str = ""
    therapy: str = ""
    # False after a stimulator or no surgery, where the outcome says nothing about a resection.
    resective: bool = True
    note: str = ""


@dataclass
class Participant:
    id: str
    implantations: list[Implantation]
    outcome: Outcome = field(default_factory=Outcome)
    # By implantation, where the outcome comes from sessions.tsv.
    session_outcomes: dict[str, Outcome] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    review: Review = field(default_factory=Review)

    def outcome_after(self, session: str) -> Outcome:
        if not self.session_outcomes or session in self.session_outcomes:
            return self.session_outcomes.get(session, self.outcome)
        return Outcome(note=f"sessions.tsv gives an outcome, but not for ses-{session}")

    @property
    def recordings(self) -> list[Recording]:
        return [recording for implantation in self.implantations for recording in implantation.recordings]

    def only(self, names: Collection[str]) -> "Participant":
        """Without all other recordings, and without the sessions that are left with none."""
        kept = (
            replace(implantation, recordings=[one for one in implantation.recordings if one.name in names])
            for implantation in self.implantations
        )
        return replace(self, implantations=[implantation for implantation in kept if implantation.recordings])

    def with_recordings(self, change: Callable[[Recording, Implantation], Recording]) -> "Participant":
        changed = [
            replace(implantation, recordings=[change(one, implantation) for one in implantation.recordings])
            for implantation in self.implantations
        ]
        return replace(self, implantations=changed)
