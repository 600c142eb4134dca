"""Summaries that ignore unknown values, and never pick a winner among equals."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from bids_ictohub.arrays import Array


def known(values: Iterable[float] | Array) -> Array:
    array = np.asarray(values if isinstance(values, np.ndarray) else list(values), dtype=float)
    return array[np.isfinite(array)]


def mean(values: Iterable[float] | Array) -> float:
    finite = known(values)
    return float(finite.mean()) if len(finite) else math.nan


def column_means(values: ArrayLike) -> Array:
    """The mean over the first axis; NaN where nothing is known."""
    array = np.asarray(values, dtype=float)
    finite = np.isfinite(array)
    counts = finite.sum(axis=0)
    return np.where(finite, array, 0).sum(axis=0) / np.where(counts, counts, np.nan)


def weighted_means(values: Array, weights: Array) -> Array:
    """Like `column_means`, with a weight for each value."""
    used = np.where(np.isfinite(values), np.nan_to_num(weights), 0)
    return (np.nan_to_num(values) * used).sum(axis=0) / np.where(used.any(axis=0), used.sum(axis=0), np.nan)


def varies(values: Array) -> bool:
    finite = known(values)
    return len(finite) > 1 and bool(np.ptp(finite) > 1e-9 * np.abs(finite).max())


def sole_maximum(values: Array) -> int | None:
    """The index of the highest value, unless it is shared."""
    if not varies(values):
        return None
    top = np.flatnonzero(np.isclose(values, np.nanmax(values), rtol=1e-12, atol=0))
    return int(top[0]) if len(top) == 1 else None


def relative(values: Array) -> Array:
    """Over the maximum, if that is positive."""
    top = known(values).max(initial=0)
    return values / top if top > 0 else np.full(len(values), np.nan)


def percentile_ranks(values: Array) -> Array:
    """From 0 for the lowest to 1 for the highest; ties share their mean rank."""
    ranks, finite = np.full(len(values), np.nan), np.isfinite(values)
    if varies(values):
        ranks[finite] = (stats.rankdata(values[finite]) - 1) / (finite.sum() - 1)
    return ranks


def colour_ranks(values: Array) -> Array:
    """Like `percentile_ranks`, but the lowest value is 0 however many share it, as the zeros of a sparse score do."""
    ranks = percentile_ranks(values)
    return np.where(ranks == np.nanmin(ranks), 0.0, ranks) if varies(values) else ranks


def split(values: Array, flags: Array) -> tuple[Array, Array]:
    """The known values whose flag is 1, and those whose flag is 0."""
    return known(values[flags == 1]), known(values[flags == 0])


def superiority(first: Array, second: Array) -> float:
    """The chance that a value of `first` exceeds one of `second`; ties count half."""
    if not len(first) or not len(second):
        return math.nan
    ordered = np.sort(second)
    below = np.searchsorted(ordered, first, "left") + np.searchsorted(ordered, first, "right")
    return float(below.sum() / (2 * len(first) * len(second)))


def auc(values: Array, flags: Array) -> float:
    """Area under the ROC curve: 1 when flagged values are the highest. NaN if they are all equal."""
    return superiority(*split(values, flags)) if varies(values[np.isfinite(flags)]) else math.nan


def roc_curve(values: Array, flags: Array) -> tuple[Array, Array]:
    """False and true positive rates."""
    inside, outside = split(values, flags)
    thresholds = np.append(np.inf, np.unique(np.concatenate([inside, outside]))[::-1])[:, None]
    return (outside >= thresholds).mean(axis=1), (inside >= thresholds).mean(axis=1)


def rank_correlation(one: Array, other: Array) -> float:
    """Spearman's, over the places where both are known."""
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < 3 or not varies(one[both]) or not varies(other[both]):
        return math.nan
    return float(np.corrcoef(stats.rankdata(one[both]), stats.rankdata(other[both]))[0, 1])
