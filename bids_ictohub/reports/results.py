"""One participant's results as the reports and the writer see them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bids_ictohub.analyses.protocol import Case, Unit
from bids_ictohub.analyses.scores import Scores
from bids_ictohub.anatomy.localise import Anatomy
from bids_ictohub.dataset.records import FOUND_IN_SIGNAL, Implantation, Participant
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

    @property
    def steps(self) -> set[str]:
        """The optional steps that shaped the results, which the methods text must describe."""
        seizures = (seizure for recording in self.implantation.recordings for seizure in recording.seizures)
        taken = {
            "estimated": any(seizure.offset_source in FOUND_IN_SIGNAL for seizure in seizures),
            "masks": any(one.resection_distance is not None for one in self.implantation.contacts.values()),
            "registered": any(alignment.used for alignment in self.anatomy.alignments),
        }
        return {step for step, was_taken in taken.items() if was_taken}


@dataclass(frozen=True)
class ParticipantResults:
    participant: Participant
    settings: Settings
    seeds: list[int]
    analyses: tuple[str, ...]
    sessions: list[SessionResults]
