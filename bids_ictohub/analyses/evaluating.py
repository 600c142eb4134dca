"""Evaluating an analysis: its results against the clinical labels, per patient and over the cohort."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from bids_ictohub.analyses.computing import R, S, Task
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.corrections.reading import Corrections
from bids_ictohub.dataset.records import Contact, Implantation, Participant
from bids_ictohub.dataset.review.edits import Replaced
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.table import Table
from bids_ictohub.notes import Note
from bids_ictohub.statistics.inference import Statistic
from bids_ictohub.statistics.shift import shifted
from bids_ictohub.wording import natural_key

Details = TypeVar("Details")


@dataclass(frozen=True)
class Case(Generic[S, R]):
    """One analysis of one implantation: the tasks that gave a result, beside the current labels."""

    implantation: Implantation
    settings: S
    tasks: list[Task[Any, R]]
    # The results of the analyses that it requires or is compared with, by analysis and task identity.
    others: Mapping[str, Mapping[str, Result]] = field(default_factory=dict)
    # What the review's edits of these results replaced.
    replaced: Replaced = field(default_factory=dict)

    @property
    def results(self) -> list[R]:
        return [task.result for task in self.tasks]

    def flags(self, channel_contacts: Sequence[tuple[str, ...]], flag: str) -> Array:
        """Per channel 1, 0 or NaN. A pair is flagged if either contact is."""
        if not self.implantation.flagged(flag):
            return np.full(len(channel_contacts), np.nan)
        stated = [
            [getattr(self.implantation.contacts[name], flag) for name in contacts] for contacts in channel_contacts
        ]
        return np.array([1.0 if True in values else np.nan if None in values else 0.0 for values in stated])

    def shifted_flags(self, channel_contacts: Sequence[tuple[str, ...]], flag: str) -> Array:
        """`[offset, channel]`: `flags` with the zone shifted along the contacts that any result scores.

        All results share these offsets, so a metric over seizures is shifted as one. Offset 0 is `flags` itself.
        """
        scored = {name for result in self.results for contacts in result.channel_contacts for name in contacts}
        contacts = [contact for name, contact in self.implantation.contacts.items() if name in scored]
        names = [contacts[index].name for index in in_lead_order(contacts)]
        stated = self.flags([(name,) for name in names], flag)
        known = np.isfinite(stated)
        by_contact = np.full((max(known.sum(), 1), len(names)), np.nan)
        if known.any():
            by_contact[:, known] = shifted(stated[known])
        place = {name: index for index, name in enumerate(names)}
        first, last = (by_contact[:, [place[contacts[end]] for contacts in channel_contacts]] for end in (0, -1))
        return np.where((first == 1) | (last == 1), 1.0, first + last)


def in_lead_order(contacts: Sequence[Contact]) -> list[int]:
    """Their indices by lead, and by position on it: the order in which the shift test moves a zone."""
    keys = [(natural_key(one.lead), one.cell or (math.inf, 0), natural_key(one.name)) for one in contacts]
    return sorted(range(len(contacts)), key=keys.__getitem__)


def per_contact(channel_contacts: Sequence[tuple[str, ...]], values: Array, names: Sequence[str]) -> Array:
    """Values `[channel, …]` as `[contact, …]`: a contact gets the mean of its channels, or NaN."""
    places = {name: at for at, name in enumerate(dict.fromkeys(names))}
    pairs = [(places[name], row) for row, own in enumerate(channel_contacts) for name in own if name in places]
    contacts, rows = np.array(pairs, int).reshape(-1, 2).T
    is_known = np.isfinite(taken := np.asarray(values, float)[rows])
    sums, counts = np.zeros((2, len(places), *taken.shape[1:]))
    np.add.at(sums, contacts, np.where(is_known, taken, 0))
    np.add.at(counts, contacts, is_known.astype(float))
    return sums / np.where(counts, counts, np.nan)


def on_channels(result: Result, measure: str, channel_contacts: Sequence[tuple[str, ...]]) -> Array:
    """A measure on another result's channels, or NaN. Between pairs and single contacts it goes by the contacts."""
    values = result.nodes[measure]
    if len(result.channel_contacts[0]) == len(channel_contacts[0]):
        by_channel = dict(zip(result.channel_contacts, values, strict=True))
        return np.array([by_channel.get(contacts, np.nan) for contacts in channel_contacts])
    return np.array([per_contact(result.channel_contacts, values, contacts).mean() for contacts in channel_contacts])


class Metric(NamedTuple):
    """One number of one patient, and a column of the group's participants.tsv."""

    value: float
    meaning: str
    # For the shift test: the metric for every circular shift of its zone, starting with the value itself.
    shifts: Array | None = None


@dataclass(frozen=True)
class Summary(Generic[Details]):
    """What the cohort keeps of one patient and one score."""

    metrics: dict[str, Metric]
    details: Details
    participant: str = ""
    # `None` if unknown, or if the treatment was no resection.
    seizure_free: bool | None = None
    # The patient's `therapy` and `implant` type.
    kinds: Mapping[str, str] = field(default_factory=dict)
    # Outcomes are permuted only within a centre.
    centre: str = ""

    def metric(self, name: str) -> float:
        return self.metrics[name].value if name in self.metrics else math.nan

    def shifts(self, name: str) -> Array:
        shifts = self.metrics[name].shifts if name in self.metrics else None
        return np.empty(0) if shifts is None else shifts


def outcome_groups(patients: Sequence[Summary[Any]], name: str) -> tuple[list[float], list[float]]:
    """A metric of the seizure-free patients, and of the others."""
    free = [patient.metric(name) for patient in patients if patient.seizure_free is True]
    others = [patient.metric(name) for patient in patients if patient.seizure_free is False]
    return free, others


@dataclass(frozen=True)
class Finding:
    """A paper's result beside this cohort's."""

    published: str
    here: str
    patients: int


@dataclass(frozen=True)
class GroupResult:
    statistics: list[Statistic] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True)
class Onset:
    """Where and when one seizure starts."""

    # Seconds from the marked onset, by contact and from the earliest on. A contact has the time of its first pair.
    recruited: dict[str, float]
    # The onset contacts, in that order; none if nothing was recruited.
    contacts: tuple[str, ...]
    # Whether most contacts start at once.
    is_diffuse: bool


class Evaluation(Generic[S, R, Details]):
    """As it stands, it gives the score alone; an analysis overrides what its paper adds."""

    def __init__(self, headline: str) -> None:
        # The node measure that stands for the analysis in scores.tsv.
        self.headline = headline

    def revise(self, case: Case[S, R], participant: Participant, corrections: Corrections) -> Case[S, R]:
        """Finish stored results with the user's corrections, without reading signals."""
        return case

    def is_reviewed(self, case: Case[S, R]) -> bool:
        """Whether the user corrected any of its results, which the methods text must say."""
        return bool(case.replaced)

    def scored(self, case: Case[S, R]) -> list[R]:
        """The results whose headline measure is averaged into the score."""
        return case.results

    def onset(self, result: R, settings: S) -> Onset | None:
        """Only of an analysis that dates each channel's part in a seizure."""
        return None

    def task_files(self, case: Case[S, R], task: Task[Any, R]) -> Iterator[tuple[str, Table | bytes]]:
        """Files beyond the node, time-course and matrix tables, by suffix."""
        return iter(())

    def participant_tables(self, cases: list[Case[S, R]]) -> Mapping[str, Table]:
        return {}

    def summarise(self, case: Case[S, R]) -> Summary[Details] | None:
        return None

    def group(self, patients: list[Summary[Details]], settings: S) -> GroupResult:
        return GroupResult()
