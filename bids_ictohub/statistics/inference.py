"""Hypothesis tests, each giving one row of statistics.tsv."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, combinations

import numpy as np
import scipy

from bids_ictohub.arrays import Array
from bids_ictohub.statistics.ranks import known, mean, mean_ranks, superiority, varies, wins

Values = Iterable[float] | Array
MOST_EXACT, _DRAWS, _BOOTSTRAPS = 200_000, 20_000, 2_000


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
    # The smallest p that so few patients could give; after `holm`, the smallest corrected one.
    p_best: float = 0.0


def describe(measure: str, unit: str, values: Values, effect_is: str = "mean", chance: float = math.nan) -> Statistic:
    finite = known(values)
    note = "" if len(finite) else f"no {unit} has this figure"
    return Statistic(
        measure, "descriptive", unit, len(finite), mean(finite), chance=chance, effect_is=effect_is, note=note
    )


@lru_cache(maxsize=16)
def _assignments(total: int, chosen: int, draws: int) -> tuple[Array, bool]:
    """Every way to pick the first group, or a fixed random sample of them."""
    if math.comb(total, chosen) <= MOST_EXACT:
        return np.fromiter(chain.from_iterable(combinations(range(total), chosen)), np.int32).reshape(-1, chosen), True
    return np.random.default_rng(0).random((draws, total)).argsort(axis=1)[:, :chosen].astype(np.int32), False


def draws_for(family: int) -> int:
    """Enough for p to get well below 0.05 after a correction over this many tests."""
    return max(_DRAWS, 100 * family)


def smallest_p(ways: int) -> float:
    """Of a two-sided test whose null distribution has so many equally likely values."""
    return min(1.0, 2 / ways)


def group_sums(values: Array, chosen: int, draws: int) -> tuple[Array, bool]:
    """The sum of each way to choose so many values, or of random ways; and whether these are all."""
    picks, exact = _assignments(len(values), chosen, draws)
    return values[picks].sum(axis=1), exact


def tail_shares(null: Array, observed: float, slack: float, exact: bool) -> tuple[float, float]:
    """The two-sided and the upper p of a statistic centred on 0. A sampled null counts the observed value too."""
    two, one = (
        (np.count_nonzero(hits) + (not exact)) / (len(null) + (not exact))
        for hits in (np.abs(null) >= abs(observed) - slack, null >= observed - slack)
    )
    return float(two), float(one)


def permutation_p(values: Array, first: int, family: int = 1) -> tuple[float, float, int]:
    """For the mean of the `first` values against the rest: two-sided p, p that it is higher, and the draws if any."""
    centred = values - values.mean()
    for draws in dict.fromkeys([_DRAWS, draws_for(family)]):
        sums, exact = group_sums(centred, first, draws)
        two, one = tail_shares(sums, centred[:first].sum(), 1e-9 * np.abs(values).max(), exact)
        if exact or two > 0.002:
            break
    return two, one, 0 if exact else draws


def outcome_effect_is(ranked: bool) -> str:
    return "AUC for seizure freedom" if ranked else "mean of seizure-free less that of the others"


def by_outcome(
    measure: str, free: Values, others: Values, *, ranked: bool = False, chance: float = math.nan, family: int = 1
) -> Statistic:
    """Seizure-free patients against the rest, by their means or, if `ranked`, by an AUC."""
    first, second = known(free), known(others)
    effect_is = outcome_effect_is(ranked)
    row = Statistic(measure, "permutation", "patient", len(first) + len(second), chance=chance, effect_is=effect_is)
    groups = f"{len(first)} seizure-free, {len(second)} not"
    if not len(first) or not len(second):
        return replace(row, note=f"needs patients of both outcomes with this figure; has {groups}")
    ranks = mean_ranks(np.concatenate([first, second]))
    p, one_sided, draws = permutation_p(ranks if ranked else np.concatenate([first, second]), len(first), family)
    effect = superiority(first, second) if ranked else float(first.mean() - second.mean())
    row = replace(
        row, effect=effect, p=p, p_one_sided=one_sided, note=f"{groups}; {f'{draws} draws' if draws else 'exact'}"
    )
    row, low, high = replace(row, p_best=smallest_p(math.comb(row.n, len(first)))), 0.0, 0.0
    if min(len(first), len(second)) >= 3:
        low, high = np.percentile(
            bootstrap_effects(first, second, ranked, np.random.default_rng(0)), [2.5, 97.5]
        ).tolist()
    if low < high:
        return replace(row, ci_low=low, ci_high=high)
    # Tiny or perfectly separated groups would give the bootstrap an interval of no width.
    if ranked:
        low, high = score_interval(effect, len(first), len(second))
        return replace(row, ci_low=low, ci_high=high, note=f"{row.note}; score interval")
    return replace(row, note=f"{row.note}; too few or too uniform for an interval")


def bootstrap_effects(first: Array, second: Array, ranked: bool, rng: np.random.Generator) -> Array:
    """The AUC, or the difference in means, of resampled groups."""
    a, b = (rng.choice(len(group), (_BOOTSTRAPS, len(group))) for group in (first, second))
    if not ranked:
        return first[a].mean(axis=1) - second[b].mean(axis=1)
    # Each value's wins over a resample of the other group follow from how often that holds each of its values.
    counts = np.bincount((b + len(second) * np.arange(_BOOTSTRAPS)[:, None]).ravel(), minlength=b.size).reshape(b.shape)
    over_each = wins(np.concatenate([second, first]), np.eye(len(second), len(second) + len(first), dtype=bool))
    return np.take_along_axis(counts @ over_each[:, len(second) :], a, axis=1).sum(axis=1) / (len(first) * len(second))


def score_interval(area: float, first: int, second: int) -> tuple[float, float]:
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
    return replace(row, effect=superiority(first, second), p=float(scipy.stats.mannwhitneyu(first, second).pvalue))


def against_chance(measure: str, values: Values, effect_is: str, chance: float = 0.0) -> Statistic:
    """Wilcoxon's signed-rank test of one difference per patient.

    It needs a null that is symmetric, as between two bands. A figure against its chance level needs the shift test.
    """
    finite = known(values)
    row = Statistic(measure, "signed-rank", "patient", len(finite), mean(finite), chance=chance, effect_is=effect_is)
    if len(finite) < 2:
        return replace(row, note=f"needs two patients with this figure; has {len(finite)}")
    differences = np.round(finite - chance, 12)
    differences = differences[differences != 0]
    # Doubled mid-ranks are whole numbers, so the exact distribution is a product of polynomials, ties or not.
    ranks, chances = np.round(2 * mean_ranks(np.abs(differences))).astype(int), np.ones(1)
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
    f, p = scipy.stats.f_oneway(*groups)
    return replace(row, effect=float(f), p=float(p), note=f"{len(groups)} {needs}")


def bonferroni(family: Iterable[Statistic]) -> list[Statistic]:
    rows = list(family)
    tested = len(known(row.p for row in rows))
    return [replace(row, p_corrected=float(np.minimum(row.p * tested, 1))) for row in rows]


def holm(family: Iterable[Statistic]) -> list[Statistic]:
    rows = list(family)
    tested = [index for index, row in enumerate(rows) if math.isfinite(row.p)]
    corrected, best = (_holm([getattr(rows[index], field) for index in tested]) for field in ("p", "p_best"))
    for index, p, p_best in zip(tested, corrected, best, strict=True):
        rows[index] = replace(rows[index], p_corrected=p, p_best=p_best)
    return rows


def _holm(ps: list[float]) -> list[float]:
    order = np.argsort(ps, kind="stable")
    rising = np.maximum.accumulate(np.take(ps, order) * np.arange(len(ps), 0, -1))
    return np.minimum(rising, 1.0)[order.argsort()].tolist()
