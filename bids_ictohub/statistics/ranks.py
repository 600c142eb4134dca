"""Summaries that ignore unknown values, and never pick a winner among equals."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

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


def mean_ranks(values: Array) -> Array:
    """From 1, along the last axis of known values; ties share their mean rank. Ten times as fast as SciPy's."""
    return wins(values, np.ones(values.shape[-1], bool)) + 0.5


def percentile_ranks(values: Array) -> Array:
    """From 0 for the lowest to 1 for the highest; ties share their mean rank."""
    ranks, finite = np.full(len(values), np.nan), np.isfinite(values)
    if varies(values):
        ranks[finite] = (mean_ranks(values[finite]) - 1) / (finite.sum() - 1)
    return ranks


def colour_ranks(values: Array) -> Array:
    """Like `percentile_ranks`, but the lowest value is 0 however many share it, as the zeros of a sparse score do."""
    ranks = percentile_ranks(values)
    return np.where(ranks == np.nanmin(ranks), 0.0, ranks) if varies(values) else ranks


def split(values: Array, flags: Array) -> tuple[Array, Array]:
    """The known values whose flag is 1, and those whose flag is 0."""
    return known(values[flags == 1]), known(values[flags == 0])


def wins(values: Array, rivals: Array) -> Array:
    """How many rivals each value exceeds, with ties as half, along the last axis. `rivals` marks them."""
    order, rivals = np.broadcast_arrays(values.argsort(), rivals)
    ordered, found = np.sort(values), np.empty(order.shape)
    # Where each run of equal values starts, and so where the one before it ends.
    starts = np.ones((*ordered.shape[:-1], ordered.shape[-1] + 1), bool)
    starts[..., 1:-1] = ordered[..., 1:] != ordered[..., :-1]
    rivals = np.take_along_axis(rivals, order, -1)
    so_far = rivals.cumsum(-1, np.int32)
    below = np.maximum.accumulate((so_far - rivals) * starts[..., :-1], -1)
    up_to = np.minimum.accumulate(np.where(starts[..., 1:], so_far, order.shape[-1])[..., ::-1], -1)[..., ::-1]
    np.put_along_axis(found, order, (below + up_to) / 2, -1)
    return found


def group_aucs(values: Array, first: Array, second: Array) -> Array:
    """The chance that a value of the first group exceeds one of the second: Mann-Whitney's U over the pairs.

    Each group is a mask over the last axis. NaN where one is empty.
    """
    pairs = first.sum(axis=-1) * second.sum(axis=-1)
    return (first * wins(values, second)).sum(axis=-1) / np.where(pairs > 0, pairs, np.nan)


def superiority(first: Array, second: Array) -> float:
    """The AUC of two samples; 0.5 if all their values are equal."""
    is_first = np.arange(len(first) + len(second)) < len(first)
    return float(group_aucs(np.concatenate([first, second]), is_first, ~is_first))


def aucs_by_shift(values: Array, flags: Array) -> Array:
    """`auc` for each row of `flags[shift, channel]`, which are 1, 0 or NaN."""
    scored = np.isfinite(values) & np.isfinite(flags).any(axis=0)
    if not varies(values[scored]):
        return np.full(len(flags), np.nan)
    return group_aucs(values[scored], flags[:, scored] == 1, flags[:, scored] == 0)


def auc(values: Array, flags: Array) -> float:
    """Area under the ROC curve: 1 when flagged values are the highest. NaN if they are all equal."""
    return float(aucs_by_shift(values, flags[None])[0])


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
    return float(np.corrcoef(mean_ranks(np.array([one[both], other[both]])))[0, 1])
