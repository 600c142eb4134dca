"""One participant's results as the reports and the writer see them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bids_ictohub.analyses.protocol import Case, Unit
from bids_ictohub.analyses.scores import Scores
from bids_ictohub.anatomy.localise import Anatomy
from bids_ictohub.dataset.records import Implantation, Participant
from bids_ictohub.derivatives.result import Result
from bids_ictohub.settings import Settings


@dataclass(frozen=True)
class Attempt:
    """One task and what became of it."""

    analysis: str
    unit: Unit[Any]
    result: Result
    # Where it is stored; empty if it had no inputs.
    key: str = ""

    @property
    def reason(self) -> str:
        return self.result.failure or self.result.skipped


@dataclass
class SessionResults:
    implantation: Implantation
    anatomy: Anatomy
    attempts: list[Attempt] = field(default_factory=list)
    # Only analyses with at least one usable result.
    cases: dict[str, Case[Any]] = field(default_factory=dict)

    @cached_property
    def scores(self) -> Scores:
        return Scores.of(self.implantation, self.cases)


@dataclass(frozen=True)
class ParticipantResults:
    participant: Participant
    settings: Settings
    seeds: list[int]
    analyses: tuple[str, ...]
    sessions: list[SessionResults]
