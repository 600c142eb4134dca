"""Outcome effects in a mixed cohort, comparing patients only with those of their own kind."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.statistics.inference import (
    MOST_EXACT,
    Statistic,
    Values,
    bootstrap_effects,
    draws_for,
    group_sums,
    outcome_effect_is,
    smallest_p,
    tail_shares,
)
from bids_ictohub.statistics.ranks import known, mean_ranks, superiority


def by_outcome_within(
    measure: str,
    kinds: Iterable[tuple[Values, Values]],
    *,
    ranked: bool = False,
    chance: float = math.nan,
    family: int = 1,
    noun: str = "kind",
) -> Statistic:
    """`by_outcome`, with outcomes permuted only within each kind's seizure-free and other patients.

    The effect is the mean of the kinds' own, weighted as in van Elteren's test. A kind with one outcome adds nothing.
    """
    strata = [(known(free), known(others)) for free, others in kinds]
    strata = [(free, others) for free, others in strata if len(free) and len(others)]
    count = sum(len(free) + len(others) for free, others in strata)
    row = Statistic(measure, "permutation", "patient", count, chance=chance)
    row = replace(row, effect_is=f"{outcome_effect_is(ranked)}, within {noun}s")
    if not strata:
        return replace(row, note=f"needs patients of both outcomes within one {noun}")
    weights = [len(free) * len(others) / (len(free) + len(others) + ranked) for free, others in strata]
    effects = [superiority(free, others) if ranked else free.mean() - others.mean() for free, others in strata]
    observed, parts, exact = 0.0, [], True
    for free, others in strata:
        values = np.concatenate([free, others])
        values = mean_ranks(values) / (len(values) + 1) if ranked else values
        centred = values - values.mean()
        sums, is_whole = group_sums(centred, len(free), draws_for(1))
        observed, exact = observed + centred[: len(free)].sum(), exact and is_whole
        parts.append(sums)
    exact = exact and math.prod(map(len, parts)) <= MOST_EXACT
    rng = np.random.default_rng(0)
    null: Array = (
        reduce(np.add.outer, parts).ravel()
        if exact
        else np.sum([rng.choice(sums, draws_for(family)) for sums in parts], axis=0)
    )
    p, one_sided = tail_shares(null, observed, 1e-9, exact)
    note = f"{len(strata)} of the {noun}s have both outcomes; {'exact' if exact else f'{len(null)} draws'}"
    row = replace(row, effect=float(np.average(effects, weights=weights)), p=p, p_one_sided=one_sided, note=note)
    ways = math.prod(math.comb(len(free) + len(others), len(free)) for free, others in strata)
    row = replace(row, p_best=smallest_p(ways))
    draws = [bootstrap_effects(free, others, ranked, rng) for free, others in strata]
    low, high = np.percentile(np.average(draws, axis=0, weights=weights), [2.5, 97.5])
    if low < high and min(len(group) for groups in strata for group in groups) >= 2:
        return replace(row, ci_low=float(low), ci_high=float(high))
    return replace(row, note=f"{note}; too few or too uniform for an interval")
