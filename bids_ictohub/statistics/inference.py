"""Hypothesis tests, each giving one row of statistics.tsv."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, combinations

import numpy as np
from scipy import stats

from bids_ictohub.arrays import Array
from bids_ictohub.statistics.ranks import known, mean, superiority, varies

Values = Iterable[float] | Array
_MOST_EXACT, _DRAWS, _BOOTSTRAPS = 200_000, 20_000, 2_000


@dataclass(frozen=True)
class Statistic:
    measure: str
    test: str
    unit: str
    n: int
    effect: float = math.nan
    p: float = math.nan
    p_corrected: float = math.nan
    p_one_sided: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    chance: float = math.nan
    effect_is: str = ""
    note: str = ""


def describe(measure: str, unit: str, values: Values, effect_is: str = "mean", chance: float = math.nan) -> Statistic:
    finite = known(values)
    note = "" if len(finite) else f"no {unit} has this figure"
    return Statistic(
        measure, "descriptive", unit, len(finite), mean(finite), chance=chance, effect_is=effect_is, note=note
    )


@lru_cache(maxsize=4)
def _assignments(total: int, chosen: int) -> tuple[Array, bool]:
    """Every way to pick the first group, or a fixed random sample of them."""
    if math.comb(total, chosen) <= _MOST_EXACT:
        return np.fromiter(chain.from_iterable(combinations(range(total), chosen)), np.int32).reshape(-1, chosen), True
    return np.random.default_rng(0).random((_DRAWS, total)).argsort(axis=1)[:, :chosen].astype(np.int32), False


def permutation_p(first: Array, second: Array) -> tuple[float, float, bool]:
    """For the difference in means: two-sided p, one-sided p that `first` is higher, and whether they are exact."""
    pooled = np.concatenate([first, second])
    centred = pooled - pooled.mean()
    picks, exact = _assignments(len(pooled), len(first))
    sums, observed, slack = centred[picks].sum(axis=1), centred[: len(first)].sum(), 1e-9 * np.abs(pooled).max()
    two, one = (
        (np.count_nonzero(hits) + (not exact)) / (len(sums) + (not exact))
        for hits in (np.abs(sums) >= abs(observed) - slack, sums >= observed - slack)
    )
    return float(two), float(one), exact


def by_outcome(
    measure: str, free: Values, others: Values, *, ranked: bool = False, chance: float = math.nan
) -> Statistic:
    """Seizure-free patients against the rest, by their means or, if `ranked`, by an AUC."""
    first, second = known(free), known(others)
    effect_is = "AUC for seizure freedom" if ranked else "mean of seizure-free less that of the others"
    row = Statistic(measure, "permutation", "patient", len(first) + len(second), chance=chance, effect_is=effect_is)
    groups = f"{len(first)} seizure-free, {len(second)} not"
    if not len(first) or not len(second):
        return replace(row, note=f"needs patients of both outcomes with this figure; has {groups}")
    ranks = stats.rankdata(np.concatenate([first, second]))
    p, one_sided, exact = permutation_p(*(np.split(ranks, [len(first)]) if ranked else (first, second)))
    effect = superiority(first, second) if ranked else float(first.mean() - second.mean())
    row = replace(
        row, effect=effect, p=p, p_one_sided=one_sided, note=f"{groups}; {'exact' if exact else f'{_DRAWS} draws'}"
    )
    low, high = _bootstrap(first, second, ranked) if min(len(first), len(second)) >= 3 else (0.0, 0.0)
    if low < high:
        return replace(row, ci_low=low, ci_high=high)
    # Tiny or perfectly separated groups would give the bootstrap an interval of no width.
    if ranked:
        low, high = _score_interval(effect, len(first), len(second))
        return replace(row, ci_low=low, ci_high=high, note=f"{row.note}; score interval")
    return replace(row, note=f"{row.note}; too few or too uniform for an interval")


def _bootstrap(first: Array, second: Array, ranked: bool) -> tuple[float, float]:
    rng = np.random.default_rng(0)
    a, b = (rng.choice(group, (_BOOTSTRAPS, len(group))) for group in (first, second))
    draws = (
        np.sign(a[:, :, None] - b[:, None]).mean(axis=(1, 2)) / 2 + 0.5 if ranked else a.mean(axis=1) - b.mean(axis=1)
    )
    low, high = np.percentile(draws, [2.5, 97.5])
    return float(low), float(high)


def _score_interval(area: float, first: int, second: int) -> tuple[float, float]:
    """Every AUC whose own 95 % range holds the observed one, with Hanley and McNeil's variance."""
    true, size = np.linspace(0, 1, 1001), (first + second) / 2
    variance = true * (1 - true) * (1 + (size - 1) * ((1 - true) / (2 - true) + true / (1 + true))) / (first * second)
    fitting = true[np.abs(area - true) <= 1.96 * np.sqrt(variance)]
    return float(fitting[0]), float(fitting[-1])


def rank_sum(measure: str, unit: str, higher: Values, lower: Values, effect_is: str) -> Statistic:
    """Mann-Whitney; the effect is the chance that a value of the first group is the higher."""
    first, second = known(higher), known(lower)
    row = Statistic(measure, "rank-sum", unit, len(first) + len(second), chance=0.5, effect_is=f"AUC, {effect_is}")
    if not len(first) or not len(second):
        return replace(row, note=f"needs values in both groups; has {len(first)} and {len(second)}")
    if not varies(np.concatenate([first, second])):
        return replace(row, note="all values are equal")
    return replace(row, effect=superiority(first, second), p=float(stats.mannwhitneyu(first, second).pvalue))


def against_chance(measure: str, values: Values, effect_is: str, chance: float = 0.0) -> Statistic:
    """Wilcoxon's signed-rank test of one value per patient."""
    finite = known(values)
    row = Statistic(measure, "signed-rank", "patient", len(finite), mean(finite), chance=chance, effect_is=effect_is)
    if len(finite) < 2:
        return replace(row, note=f"needs two patients with this figure; has {len(finite)}")
    differences = np.round(finite - chance, 12)
    differences = differences[differences != 0]
    # Doubled mid-ranks are whole numbers, so the exact distribution is a product of polynomials, ties or not.
    ranks, chances = np.round(2 * stats.rankdata(np.abs(differences))).astype(int), np.ones(1)
    for rank in ranks:
        chances = (np.append(chances, np.zeros(rank)) + np.append(np.zeros(rank), chances)) / 2
    observed = ranks[differences > 0].sum()
    upper = float(chances[observed:].sum())
    return replace(row, p=min(1.0, 2 * min(upper, float(chances[: observed + 1].sum()))), p_one_sided=upper)


def anova(measure: str, unit: str, groups: Sequence[Array], needs: str) -> Statistic:
    row = Statistic(measure, "anova", unit, sum(map(len, groups)), effect_is="F")
    if len(groups) < 2:
        return replace(row, note=f"needs two {needs}; has {len(groups)}")
    if not any(map(varies, groups)):
        return replace(row, note="no variation within any patient")
    f, p = stats.f_oneway(*groups)
    return replace(row, effect=float(f), p=float(p), note=f"{len(groups)} {needs}")


def bonferroni(family: Iterable[Statistic]) -> list[Statistic]:
    rows = list(family)
    tested = len(known(row.p for row in rows))
    return [replace(row, p_corrected=float(np.minimum(row.p * tested, 1))) for row in rows]


def holm(family: Iterable[Statistic]) -> list[Statistic]:
    rows = list(family)
    order = sorted((index for index, row in enumerate(rows) if math.isfinite(row.p)), key=lambda index: rows[index].p)
    highest = 0.0
    for done, index in enumerate(order):
        highest = max(highest, min(rows[index].p * (len(order) - done), 1.0))
        rows[index] = replace(rows[index], p_corrected=highest)
    return rows
