"""The nonlinear correlation coefficient h² (Courtens et al. 2016)."""

import numpy as np
from numpy.typing import ArrayLike

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import checked_window, exact_kernel, kernel, require_at_least, z_scored

# Columns (lag × target) handled at once, so that their sums stay in the first-level cache.
_TILE = 256
# A shifted target with less than this share of its window's variance counts as flat.
_FLAT = 1e-12


def nonlinear_correlation(x: ArrayLike, *, max_lag: int, bins: int = 10) -> tuple[Array, Array]:
    """How much of each channel a piecewise-linear function of another explains (Courtens et al. 2016).

    Parameters
    ----------
    x : channels × samples. The predictor is the window less `max_lag` samples at each end.
    max_lag : the largest shift of the target, in samples, either way.
    bins : equal bins over the predictor's range.

    Returns
    -------
    h2 : `[predictor, target]`, between 0 and 1, maximised over shifts; 0 on the diagonal and for flat channels.
    lag : the best shift in samples, positive where the target is later; the smallest among equals.
    """
    require_at_least("max_lag", max_lag, 0)
    require_at_least("bins", bins, 2)
    window = checked_window(x, 2 * max_lag + bins, f"h2 with {bins} bins and a lag of {max_lag}")
    channels, samples = window.shape
    length = samples - 2 * max_lag
    # With time first, all lags of all targets at one instant are one contiguous run.
    targets = np.ascontiguousarray(z_scored(window).T)
    sums, squares = (_moving_sum(values, length).ravel() for values in (targets, targets**2))
    variation = squares - sums**2 / length
    variation[variation < _FLAT * length] = np.nan

    shifts = np.arange(-max_lag, max_lag + 1)
    nearest_first = np.argsort(np.abs(shifts), kind="stable")
    h2, lag = np.zeros((channels, channels)), np.zeros((channels, channels), np.int64)
    for index, predictor in enumerate(window[:, max_lag : samples - max_lag]):
        if predictor.min() == predictor.max():
            continue
        explained = _explained_squares(targets.ravel(), channels, len(sums), *_hat_basis(predictor, bins))
        by_shift = np.fmax(1 - (squares - explained) / variation, 0).reshape(-1, channels)[nearest_first]
        h2[index], lag[index] = np.minimum(by_shift.max(axis=0), 1), shifts[nearest_first[by_shift.argmax(axis=0)]]
    np.fill_diagonal(h2, 0)
    np.fill_diagonal(lag, 0)
    return h2, lag


def _moving_sum(values: Array, length: int) -> Array:
    running = np.concatenate([np.zeros((1, values.shape[1])), np.cumsum(values, axis=0)])
    return running[length:] - running[:-length]


@exact_kernel
def _hat_basis(predictor: Array, bins: int) -> tuple[Array, Array, Array, Array]:
    """Write the curve as f = (1 − w) mean[k] + w mean[k + 1] on segment k between occupied bins.

    Returns the samples ordered by half-bin, each one's w, where each half-bin starts, and each bin's count.
    Half-bin 2k lies in bin k and half-bin 2k + 1 in bin k + 1; the end segments extend to the extremes.
    """
    low = predictor.min()
    position = (predictor - low) / (predictor.max() - low) * bins
    raw_bin = np.minimum(position.astype(np.int64), bins - 1)
    raw_counts = np.zeros(bins, np.int64)
    for value in raw_bin:
        raw_counts[value] += 1
    occupied = np.flatnonzero(raw_counts)
    rank = np.cumsum(raw_counts > 0) - 1
    midpoints = occupied + 0.5
    halves, weights = np.empty(len(predictor), np.int64), np.empty(len(predictor))
    starts = np.zeros(2 * len(occupied) - 1, np.int64)
    for time in range(len(predictor)):
        own = rank[raw_bin[time]]
        segment = min(max(own - (position[time] < midpoints[own]), 0), len(occupied) - 2)
        halves[time] = segment + own
        weights[time] = (position[time] - midpoints[segment]) / (midpoints[segment + 1] - midpoints[segment])
        starts[halves[time] + 1] += 1
    starts = np.cumsum(starts)
    order, filled = np.empty(len(predictor), np.int64), starts.copy()
    for time in range(len(predictor)):
        order[filled[halves[time]]] = time
        filled[halves[time]] += 1
    return order, weights[order], starts, raw_counts[occupied]


@kernel
def _explained_squares(
    targets: Array, stride: int, columns: int, order: Array, weights: Array, starts: Array, counts: Array
) -> Array:
    """Σy² − Σ(y − f)² = 2 Σ y f − Σ f², for every lag and target, from sums over half-bins."""
    halves = len(starts) - 1
    first, second = np.zeros(halves), np.zeros(halves)
    for half in range(halves):
        for sample in range(starts[half], starts[half + 1]):
            first[half] += weights[sample]
            second[half] += weights[sample] ** 2
    explained = np.zeros(columns)
    plain, weighted, means = np.empty((halves, _TILE)), np.empty((halves, _TILE)), np.empty((len(counts), _TILE))
    for begin in range(0, columns, _TILE):
        width = min(_TILE, columns - begin)
        means[:] = 0
        for half in range(halves):
            rows = slice(starts[half], starts[half + 1])
            _gather(targets[begin:], stride, order[rows], weights[rows], plain[half, :width], weighted[half, :width])
            own = (half + 1) // 2
            share = 1.0 / counts[own]
            for column in range(width):
                means[own, column] += plain[half, column] * share
        tile = explained[begin : begin + width]
        for half in range(halves):
            size, w1, w2 = starts[half + 1] - starts[half], first[half], second[half]
            for column in range(width):
                left = means[half // 2, column]
                rise = means[half // 2 + 1, column] - left
                tile[column] += 2 * (left * plain[half, column] + rise * weighted[half, column]) - (
                    left * left * size + 2 * left * rise * w1 + rise * rise * w2
                )
    return explained


@kernel
def _gather(targets: Array, stride: int, times: Array, weights: Array, plain: Array, weighted: Array) -> None:
    """Σy and Σwy over the given instants, four at a time to spare loads and stores of the sums."""
    plain[:] = 0
    weighted[:] = 0
    whole = len(times) - len(times) % 4
    for at in range(0, whole, 4):
        a, b = targets[times[at] * stride :], targets[times[at + 1] * stride :]
        c, d = targets[times[at + 2] * stride :], targets[times[at + 3] * stride :]
        wa, wb, wc, wd = weights[at], weights[at + 1], weights[at + 2], weights[at + 3]
        for column in range(len(plain)):
            plain[column] += a[column] + b[column] + c[column] + d[column]
            weighted[column] += wa * a[column] + wb * b[column] + wc * c[column] + wd * d[column]
    for at in range(whole, len(times)):
        a, wa = targets[times[at] * stride :], weights[at]
        for column in range(len(plain)):
            plain[column] += a[column]
            weighted[column] += wa * a[column]
