"""An analysis in words, and what it needs. Nothing here affects a number."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Generic, TypeVar

from bids_ictohub.options import Options
from bids_ictohub.signals.settings import LONGEST_SEIZURE

S = TypeVar("S", bound=Options)


class Unit(Enum):
    """What one task analyses."""

    SEIZURE = "seizure"
    STIMULATION = "stimulation set"
    INTERICTAL = "interictal stretch"


@dataclass(frozen=True)
class Extent:
    """What the sidecars tell of one unit. What they leave open is infinite."""

    sfreq: float
    # Of a seizure: seconds free before it, and its length, or `None` without an end.
    before: float = 0.0
    duration: float | None = None
    # Of a stimulation set: the usable pulses of its best pair.
    pulses: int = 0

    def lasts_over(self, shortest: float) -> bool:
        """For an analysis of the whole seizure, which also has a longest one."""
        return self.duration is None or shortest < self.duration < LONGEST_SEIZURE


@dataclass(frozen=True, kw_only=True)
class About(Generic[S]):
    title: str
    # What a clinician would call it, in a word or three.
    plain_title: str
    paper: str
    citations: tuple[str, ...]
    # What its column of scores.tsv holds.
    score_is: str
    # Finishes the sentence "This session has no …".
    needs: str = "seizure with known limits"
    unit: Unit = Unit.SEIZURE
    is_bipolar: bool = False
    # For the dry run: whether the computation would take such a unit.
    suits: Callable[[Extent, S], bool] = lambda extent, settings: True
    # The meaning of a node measure, a time course or, as `matrix`, the matrices.
    describe: Callable[[str], str]
    # The paragraph of a paper's Methods, with these settings.
    methods: Callable[[S], str]
