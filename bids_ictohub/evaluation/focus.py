"""Whether the methods and seizures support a focus, and which contacts. No clinical label enters it.

Methods computed from one signal are correlated even in noise, so their agreement must hold with any one of them left
out (a partial conjunction test). Seizures can only veto: a high-gain or badly placed contact always ranks first.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bids_ictohub.analyses.evaluating import in_lead_order
from bids_ictohub.arrays import Array
from bids_ictohub.evaluation.scores import CONSENSUS, Scores, consensus
from bids_ictohub.statistics.ranks import percentile_ranks
from bids_ictohub.wording import counted

NO_FOCUS = "No clear focus"
FOCUS_COLUMNS = {
    "focus": "Whether the methods and seizures support this contact as a focus; n/a if untested. Not validated",
    "focus_p": "The p of the methods' agreement on it, corrected over contacts, with the most helpful method left out",
}


@dataclass(frozen=True)
class Focus:
    # Indices of contacts, the best supported first; none if there is no clear focus.
    contacts: list[int]
    # By contact; NaN where it was not tested.
    p: Array
    # What the verdict rests on.
    reason: str

    @property
    def flags(self) -> list[bool | None]:
        """By contact; None where it was not tested."""
        return [at in self.contacts if np.isfinite(p) else None for at, p in enumerate(self.p)]


def find_focus(scores: Scores, seizures: Sequence[Array], changes: Array | None = None) -> Focus:
    """`seizures` holds each seizure's or segment's scores as `[method, contact]`, and `changes` by what factor each
    contact's signal differs in the seizures from before them.
    """
    methods, thresholds = scores.behind(scores.leading), scores.thresholds
    events = counted(len(seizures), "seizure" if scores.leading == CONSENSUS else "interictal segment")
    if len(methods) < thresholds.fewest_methods:
        has = {0: "is none", 1: "is only one"}.get(len(methods), f"are only {len(methods)}")
        reason = (
            f"A focus cannot be tested: that needs {thresholds.fewest_methods} methods that rank the contacts, and "
            f"there {has}."
        )
        return Focus([], np.full(len(scores.contacts), np.nan), reason)
    support = np.array([_support(scores.values[name]) for name in methods])
    p = agreement_p(support, np.array(in_lead_order(scores.contacts), int), thresholds.focus_draws)
    p[np.isnan(scores.values[scores.leading])] = np.nan
    agreed = [int(at) for at in np.lexsort((-np.nansum(support, axis=0), p)) if p[at] <= thresholds.alpha]
    if not agreed:
        reason = f"The {len(methods)} methods agree on no contact beyond chance, allowing for their shared signal"
        return Focus([], p, f"{reason} (lowest p = {np.nanmin(p, initial=1):.2g}).")
    if changes is not None:
        agreed = [at for at in agreed if not changes[at] < thresholds.least_change]
        if not agreed:
            return Focus([], p, "The methods agree only on contacts whose signal does not change at seizure onset.")
    recurring = [at for at in agreed if _recurs(at, seizures, thresholds.recurring_rank)]
    if not recurring:
        reason = f"The methods agree on average, but on no contact that ranks high in most of {events}."
        return Focus([], p, reason)
    reason = f"{len(methods)} methods agree beyond chance (p ≤ {thresholds.alpha:g}), even with any one left out."
    if len(seizures) > 1:
        return Focus(recurring, p, f"{reason} It ranks high in most of {events}.")
    return Focus(recurring, p, f"{reason} This rests on {events}.")


def agreement_p(support: Array, order: Array, draws: int = 2000) -> Array:
    """By contact, from `support[method, contact]`: the worst p over the ways to leave one method out.

    Each p is the share of random circular shifts along `order` in which any contact gets as much support.
    """
    rng = np.random.default_rng(0)
    shifted = np.zeros((len(support), draws, support.shape[1]))
    for own, rows in zip(support, shifted, strict=True):
        ring = order[np.isfinite(own[order])]
        rows[:, ring] = own[ring][(np.arange(len(ring)) + rng.integers(len(ring), size=(draws, 1))) % len(ring)]
    observed = np.nan_to_num(support)
    by_chance = (shifted.sum(axis=0) - shifted).max(axis=2)
    reached = by_chance[:, :, None] >= (observed.sum(axis=0) - observed)[:, None, :] - 1e-9
    return (reached.sum(axis=1).max(axis=0) + 1) / (draws + 1)


def _support(values: Array) -> Array:
    """−log of the share of contacts that score at least as high: Fisher's terms, which weigh the first places most."""
    places = np.where(np.isnan(values), np.nan, (values >= values[:, None]).sum(axis=1))
    return -np.log(places / np.isfinite(values).sum())


def _recurs(contact: int, seizures: Sequence[Array], rank: float) -> bool:
    """Whether it reaches this percentile rank in most seizures' own consensus, of those that score it."""
    ranks = np.array([percentile_ranks(consensus(seizure))[contact] for seizure in seizures])
    return len(seizures) < 2 or bool(2 * (ranks >= rank).sum() > np.isfinite(ranks).sum())
