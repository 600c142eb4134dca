"""Whether seizures, the time between them, and stimulation point to the same contacts."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bids_ictohub.analyses.evaluating import in_lead_order
from bids_ictohub.analyses.record import Unit
from bids_ictohub.arrays import Array
from bids_ictohub.evaluation.scores import CONSENSUS_INTERICTAL, Scores, highest
from bids_ictohub.statistics.ranks import mean_ranks, varies
from bids_ictohub.statistics.shift import patient_p, shifted

ICTAL, BETWEEN, STIMULATION = "ictal", "interictal", "stimulation"
_FEWEST_CONTACTS = 4


@dataclass(frozen=True)
class Concord:
    """Two views, over the contacts that both score."""

    # Their rank correlation with one circularly shifted along the leads by every offset, starting with none.
    shifts: Array
    # The contacts in the top 10 % of both, and how many chance would give.
    shared: list[str]
    by_chance: float

    @property
    def correlation(self) -> float:
        return float(self.shifts[0])

    @property
    def p(self) -> float:
        return patient_p(self.shifts)


def views(scores: Scores) -> dict[str, Array]:
    """One ranking per kind of recording, of those that give any."""
    units = {ICTAL: Unit.SEIZURE, BETWEEN: Unit.INTERICTAL, STIMULATION: Unit.STIMULATION}
    methods = [*scores.methods, *scores.behind(CONSENSUS_INTERICTAL)]
    found = {name: scores.combined(scores.registry.running_on(unit, methods)) for name, unit in units.items()}
    return {name: values for name, values in found.items() if varies(values)}


def concords(scores: Scores) -> dict[tuple[str, str], Concord]:
    order, found = np.array(in_lead_order(scores.contacts), int), {}
    for (name, one), (other_name, other) in combinations(views(scores).items(), 2):
        ring = order[np.isfinite(one[order]) & np.isfinite(other[order])]
        if len(ring) >= _FEWEST_CONTACTS and varies(one[ring]) and varies(other[ring]):
            first, second = (
                (ranks - ranks.mean()) / ranks.std() for ranks in map(mean_ranks, (one[ring], other[ring]))
            )
            top, other_top = (ring[highest(values[ring], scores.thresholds)] for values in (one, other))
            shared = [scores.contacts[at].name for at in top if at in other_top]
            shifts = shifted(second) @ first / len(ring)
            found[name, other_name] = Concord(shifts, shared, len(top) * len(other_top) / len(ring))
    return found
