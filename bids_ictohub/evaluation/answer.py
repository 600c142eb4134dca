"""What the first screen says of one implantation, as data. No clinical label enters it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from math import dist
from statistics import median

from bids_ictohub.analyses.record import CONSENSUS_INTERICTAL, Unit
from bids_ictohub.dataset.records import Contact
from bids_ictohub.evaluation.focus import Focus
from bids_ictohub.evaluation.onsets import Onsets, SeizureType
from bids_ictohub.evaluation.scores import Scores, highest
from bids_ictohub.evaluation.views import BETWEEN, STIMULATION, views
from bids_ictohub.wording import percent

HUBS = "hubs"
SAME, PARTLY, ELSEWHERE = "same", "partly", "elsewhere"
# A view is compared by its first few contacts, which are those that the page names.
_COMPARED = 3
# An onset on no more contacts than this is not called wide, however small the implantation.
_FEW_CONTACTS = 10


@dataclass(frozen=True)
class Hubs:
    """The top-ranked contacts of all seizures or, where there are several focal types, of one."""

    contacts: list[str]
    scores: Scores
    of_type: SeizureType | None
    # Whether the first is at or beside an onset contact; `None` without a focal onset.
    at_onset: bool | None
    # Whether the methods agree on the first, or on a contact beside it, beyond chance.
    is_agreed: bool
    # Whether the first is itself an onset contact. Those already include the other contact of each bipolar pair.
    in_onset: bool

    @property
    def is_doubtful(self) -> bool:
        """The card then carries a warning. The onset is independent evidence, so it outweighs the agreement test."""
        return not self.in_onset and (self.at_onset is False or not self.is_agreed)

    @property
    def is_confirmed(self) -> bool:
        """By a focal onset, so that the card carries no warning and a doubt about one method cannot change it."""
        return bool(self.at_onset) and not self.is_doubtful


@dataclass(frozen=True)
class View:
    """Where the hubs, the interictal markers or stimulation point, against the first kind of evidence there is."""

    name: str
    contacts: list[str]
    verdict: str


@dataclass(frozen=True)
class Answer:
    """The onset card names the `contacts` of each of `onsets.focal`, and the hubs card those of each of `hubs`."""

    onsets: Onsets
    hubs: list[Hubs]
    # Seizures were searched, nothing was recruited, and the methods agree nowhere. No contact is named then.
    is_noise: bool
    # What the views are compared with: "onset", or else the name of the first view.
    reference: str
    views: list[View]
    # The share of contacts at or beside the reference, which is the chance of a view pointing there.
    chance: float
    # Why a focal onset may mislead, in sentences.
    onset_doubts: list[str]

    @property
    def hub_contacts(self) -> list[str]:
        return list(dict.fromkeys(name for hubs in self.hubs for name in hubs.contacts))

    @property
    def named(self) -> list[str]:
        """The contacts that the first screen, the brain and the printout name."""
        return list(dict.fromkeys([*self.onsets.contacts, *self.hub_contacts]))

    @property
    def is_mostly_focal(self) -> bool:
        return 2 * sum(len(kind.seizures) for kind in self.onsets.focal) > len(self.onsets.counted)

    @property
    def onset_is_doubtful(self) -> bool:
        """The onset card then carries a warning."""
        return bool(self.onset_doubts) or not self.is_mostly_focal


def find_answer(scores: Scores, focus: Focus, onsets: Onsets, scores_of: Callable[[SeizureType], Scores]) -> Answer:
    is_noise = bool(onsets.seizures) and not any(one.onset.contacts for one in onsets.seizures) and not focus.contacts
    agreed = at_or_beside([scores.contacts[at].name for at in focus.contacts], scores)
    parts: list[tuple[Scores, SeizureType | None]] = [(scores, None)]
    if len(onsets.focal) > 1 and scores.leading != CONSENSUS_INTERICTAL:
        parts = [(scores_of(kind), kind) for kind in onsets.focal]
    hubs = []
    for own, kind in [] if is_noise else parts:
        if names := _names(own, own.top(own.headline)[: own.thresholds.most_hubs]):
            start = kind.contacts if kind else onsets.contacts
            at_onset = names[0] in at_or_beside(start, scores) if start else None
            hubs.append(Hubs(names, own, kind, at_onset, names[0] in agreed, names[0] in start))

    pointing = {} if is_noise else {"onset": onsets.contacts}
    if scores.registry.running_on(Unit.SEIZURE, scores.behind(scores.leading)):
        pointing[HUBS] = list(dict.fromkeys(name for own in hubs for name in own.contacts[:_COMPARED]))
    for name, values in views(scores).items():
        if name in (BETWEEN, STIMULATION):
            pointing[name] = _names(scores, highest(values, scores.thresholds)[:_COMPARED])
    (reference, place), *others = [item for item in pointing.items() if item[1]] or [("", [])]
    near = at_or_beside(place, scores)
    compared = []
    for name, contacts in others:
        is_same = all(own.at_onset for own in hubs) if name == HUBS else contacts[0] in near
        verdict = SAME if is_same else ELSEWHERE if near.isdisjoint(contacts) else PARTLY
        compared.append(View(name, contacts, verdict))
    chance = len(near) / max(len(scores.contacts), 1)
    return Answer(onsets, hubs, is_noise, reference, compared, chance, list(_onset_doubts(onsets, scores)))


def _onset_doubts(onsets: Onsets, scores: Scores) -> Iterator[str]:
    count, seconds = len(scores.contacts), scores.thresholds.fast_spread
    for kind in onsets.focal:
        which = f" in type {kind.number}" if len(onsets.types) > 1 else ""
        share = len(kind.contacts) / count
        if share > scores.thresholds.wide_onset and len(kind.contacts) > _FEW_CONTACTS:
            yield f"The onset{which} is wide, on {percent(share)} of the contacts, so it localises poorly."
        elif median(one.recruited_within(seconds) for one in kind.seizures) > max(count / 2, _FEW_CONTACTS):
            yield f"Most contacts join{which} within {seconds:g} s, so the onset may be diffuse."
        if (delay := median(one.first_time or 0 for one in kind.seizures)) > scores.thresholds.late_onset:
            yield (
                f"Nothing is recruited{which} until {delay:.1f} s after the marked onset. A low-voltage start may have "
                "been missed, and these contacts may show its spread."
            )


def at_or_beside(names: Collection[str], scores: Scores) -> set[str]:
    """These contacts, their neighbours on a lead or grid, and all within `same_place` millimetres."""
    chosen, reach = [one for one in scores.contacts if one.name in names], scores.thresholds.same_place
    return {one.name for one in scores.contacts if any(_is_beside(one, other, reach) for other in chosen)}


def _is_beside(one: Contact, other: Contact, reach: float) -> bool:
    if one.lead == other.lead and one.cell and other.cell and dist(one.cell, other.cell) <= 1:
        return True
    return one is other or bool(one.position and other.position and dist(one.position, other.position) <= reach)


def _names(scores: Scores, indices: Iterable[int]) -> list[str]:
    return [scores.contacts[at].name for at in indices]
