"""All that the runner, the writer and the reports know of an analysis."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.dataset.corrections.reading import Corrections
from bids_ictohub.dataset.records import Implantation, Participant, Seizure
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.figures.blocks import Block
from bids_ictohub.figures.channels import ChannelAxis
from bids_ictohub.options import Options
from bids_ictohub.signals.settings import SignalSettings
from bids_ictohub.statistics.inference import Statistic
from bids_ictohub.statistics.ranks import column_means

S = TypeVar("S", bound=Options)
I = TypeVar("I")  # noqa: E741


@dataclass(frozen=True)
class Unit(Generic[I]):
    """One seizure or stimulation set. Only `inputs` reaches the computation, and it decides when to redo it."""

    title: str
    # The start of its files' names; empty for the whole session.
    stem: str
    recordings: tuple[str, ...]
    # Stays the same when other units come and go; it seeds the random draws.
    identity: str
    inputs: I | None = None
    description: str = ""
    number: int | None = None
    seizure: Seizure | None = None
    notes: tuple[str, ...] = ()
    # Why there are no inputs.
    skipped: str = ""
    failure: str = ""


@dataclass(frozen=True)
class Context:
    """What a computation may use beside its inputs."""

    rng: np.random.Generator
    keep_networks: bool = False


@dataclass(frozen=True)
class Case(Generic[S]):
    """One analysis of one implantation: its usable results, joined to the current labels."""

    implantation: Implantation
    settings: S
    done: list[tuple[Unit[Any], Result]]
    # The other analyses' results of this implantation, by analysis and unit identity.
    others: Mapping[str, Mapping[str, Result]] = field(default_factory=dict)

    @property
    def results(self) -> list[Result]:
        return [result for _, result in self.done]

    def flags(self, members: Sequence[tuple[str, ...]], flag: str) -> Array:
        """Per channel 1, 0 or NaN. A pair is flagged if either contact is."""
        if not self.implantation.flagged(flag):
            return np.full(len(members), np.nan)
        stated = [[getattr(self.implantation.contacts[name], flag) for name in contacts] for contacts in members]
        return np.array([1.0 if True in values else np.nan if None in values else 0.0 for values in stated])

    def axis(self, result: Result) -> ChannelAxis:
        leads = [self.implantation.contacts[contacts[0]].lead for contacts in result.members]
        return ChannelAxis(
            result.channels, leads, self.flags(result.members, "soz"), self.flags(result.members, "resected")
        )


def per_contact(members: Sequence[tuple[str, ...]], values: Array, names: Sequence[str]) -> Array:
    """Values `[channel, …]` as `[contact, …]`: a contact gets the mean of its channels, or NaN."""
    rows: dict[str, list[int]] = {name: [] for name in names}
    for row, contacts in enumerate(members):
        for name in contacts:
            rows.get(name, []).append(row)
    return np.array([column_means(values[own]) for own in rows.values()])


@dataclass(frozen=True)
class Summary:
    """One patient in the cohort: figures for participants.tsv with their descriptions, and anything else."""

    figures: dict[str, tuple[float, str]] = field(default_factory=dict)
    details: Any = None


@dataclass(frozen=True)
class Member:
    id: str
    # `None` if unknown, or if the treatment was no resection.
    seizure_free: bool | None
    summary: Summary

    def figure(self, name: str) -> float:
        return self.summary.figures.get(name, (math.nan, ""))[0]


def outcome_groups(members: Sequence[Member], name: str) -> tuple[list[float], list[float]]:
    """A figure of the seizure-free patients, and of the others."""
    free, others = ([one.figure(name) for one in members if one.seizure_free is wanted] for wanted in (True, False))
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
    blocks: list[Block] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


class Analysis(ABC, Generic[S, I]):
    name: str
    title: str
    paper: str
    citations: tuple[str, ...]
    # The node measure that stands for the analysis in scores.tsv, and what it is in words.
    headline: str
    headline_is: str
    # What the analysis needs, to finish the sentence "This session has no …".
    needs: str
    # Analyses whose results enter this one's statistics, so that their settings must agree too.
    depends_on: tuple[str, ...] = ()
    # The time course that the report's slider plays, if any.
    played: str = ""
    # Seconds per unit on a typical montage; the longest tasks start first.
    cost: float = 1.0

    @abstractmethod
    def units(self, implantation: Implantation, settings: S, signals: SignalSettings) -> list[Unit[I]]: ...

    @abstractmethod
    def compute(self, inputs: I, settings: S, context: Context, /) -> Result:
        """A pure function that reads only its own stretch. Raises `Unsuitable` to skip."""

    @abstractmethod
    def describe(self, column: str) -> str:
        """The meaning of a node measure, a time course or, as `matrix`, the matrices."""

    @abstractmethod
    def methods(self, settings: S) -> str: ...

    @abstractmethod
    def section(self, case: Case[S]) -> list[Block]: ...

    def memory(self, inputs: I, settings: S, keep_networks: bool) -> float:
        """Bytes that the computation needs beyond an idle worker."""
        return 3e8

    def warm_up(self) -> None:
        """Compile the kernels, once, before workers need them."""
        return

    def revise(self, case: Case[S], participant: Participant, corrections: Corrections) -> Case[S]:
        """Finish stored results with the user's corrections, without reading signals."""
        return case

    def scored(self, case: Case[S]) -> list[Result]:
        """The results whose headline measure is averaged into the score."""
        return case.results

    def unit_files(self, case: Case[S], result: Result) -> Iterator[tuple[str, Sheet | bytes]]:
        """Files beyond the node, time-course and matrix tables, by suffix."""
        return iter(())

    def participant_sheets(self, cases: list[Case[S]]) -> Mapping[str, Sheet]:
        return {}

    def hubs(self, case: Case[S]) -> dict[str, list[str]]:
        """Contacts to star in pictures, by title."""
        return {}

    def summarise(self, case: Case[S]) -> Summary:
        return Summary()

    def group(self, members: list[Member], settings: S) -> GroupResult:
        return GroupResult()
