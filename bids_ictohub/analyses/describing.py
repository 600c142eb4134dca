"""An analysis in words. Nothing here affects a number."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from bids_ictohub.options import Options

S = TypeVar("S", bound=Options)


@dataclass(frozen=True, kw_only=True)
class About(Generic[S]):
    title: str
    paper: str
    citations: tuple[str, ...]
    # What its column of scores.tsv holds.
    score_is: str
    # Finishes the sentence "This session has no …".
    needs: str = "seizure with known limits"
    # The meaning of a node measure, a time course or, as `matrix`, the matrices.
    describe: Callable[[str], str]
    # The paragraph of a paper's Methods, with these settings.
    methods: Callable[[S], str]
