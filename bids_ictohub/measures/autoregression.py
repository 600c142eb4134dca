"""Least-squares multivariate autoregression, for one window or for overlapping ones."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import checked_window, kernel, require_at_least

# Directions with less than this share of the largest variance are linear dependence, such as an average
# reference leaves. Low-passed real data stay near 1e-7.
_DEPENDENT = 1e-12
# Updated sums carry the rounding of everything that has passed through them; past this loss they are rebuilt.
_LARGEST_CANCELLATION = 64.0


def samples_needed(channels: int, order: int) -> int:
    """The shortest window with more equations than coefficients."""
    return channels * order + order + 1


def fit_mvar(x: ArrayLike, order: int = 3) -> Array:
    """Coefficients `[lag, target, source]` of x[t] = Σ A[k] x[t − k − 1] on the z-scored window, without intercept.

    Linearly dependent channels get the solution of least norm.
    """
    window = _checked(x, order)
    return next(sliding_mvar(window, [0], window.shape[1], order))


def bic_order(x: ArrayLike, highest: int = 10) -> int:
    """The order from 1 to `highest` with the lowest Bayesian information criterion, on the z-scored window."""
    window = _checked(x, highest)
    channels, samples = window.shape
    rows = samples - highest
    sums = _products(_lagged(window, highest, highest, samples))
    gram = _standardised(sums, window.mean(axis=1), _spread(window))
    gram += np.tril(gram, -1).T
    variances, directions = np.linalg.eigh(gram[:channels, :channels])
    basis = directions[:, variances > _DEPENDENT * variances[-1]]
    criteria = []
    for order in range(1, highest + 1):
        past = slice(channels, channels * (order + 1))
        residual = gram[:channels, :channels] - gram[:channels, past] @ _solve(gram[past, past], gram[past, :channels])
        log_determinant = np.linalg.slogdet(basis.T @ residual @ basis / rows)[1]
        criteria.append(log_determinant + np.log(rows) / rows * order * basis.shape[1] ** 2)
    return int(np.argmin(criteria)) + 1


def sliding_mvar(signal: Array, starts: Sequence[int] | Array, length: int, order: int) -> Iterator[Array]:
    """`fit_mvar` of each window, updating the normal equations by the samples that enter and leave."""
    channels = len(signal)
    previous, sums, passed, offset = -length, np.empty(0), np.empty(0), np.zeros((channels, 1))
    for start in starts:
        window = signal[:, start : start + length]
        spread = _spread(window)
        rebuild = not 0 < start - previous < length // 2
        if not rebuild:
            entering = _lagged(signal, order, previous + length, start + length, offset)
            leaving = _lagged(signal, order, previous + order, start + order, offset)
            sums = _add_products(_add_products(sums, entering, 1), leaving, -1)
            passed += (entering[:channels] ** 2).sum(axis=1)
            rebuild = bool((passed > _LARGEST_CANCELLATION * length * spread**2).any())
        if rebuild:
            offset = window.mean(axis=1, keepdims=True)
            sums = _products(_lagged(signal, order, start + order, start + length, offset))
            passed = np.diag(sums)[:channels].copy()
        previous = start
        gram = _standardised(sums, window.mean(axis=1) - offset[:, 0], spread)
        solution = _solve(gram[channels:, channels:], gram[channels:, :channels])
        yield np.ascontiguousarray(solution.reshape(order, channels, channels).transpose(0, 2, 1))


def _checked(x: ArrayLike, order: int) -> Array:
    require_at_least("order", order, 1)
    channels = len(np.atleast_2d(x))
    window = checked_window(x, samples_needed(channels, order), f"a model of order {order} on {channels} channels")
    return window - window.mean(axis=1, keepdims=True)


@kernel
def _spread(window: Array) -> Array:
    """Each row's SD; infinite for a flat row, which z-scoring then turns into zeros."""
    spread = np.empty(len(window))
    for channel in range(len(window)):
        row = np.ascontiguousarray(window[channel])
        total, squares = 0.0, 0.0
        for time in range(len(row)):
            total += row[time] - row[0]
        mean = total / len(row)
        for time in range(len(row)):
            squares += (row[time] - row[0] - mean) ** 2
        spread[channel] = np.sqrt(squares / len(row)) if squares > 0 else np.inf
    return spread


def _lagged(signal: Array, order: int, first: int, stop: int, offset: Array | float = 0.0) -> Array:
    """The columns (x[t], …, x[t − order], 1) for first ≤ t < stop."""
    centred = signal[:, first - order : stop] - offset
    lagged = [centred[:, order - lag : order - lag + stop - first] for lag in range(order + 1)]
    return np.concatenate([*lagged, np.ones((1, stop - first))])


def _products(columns: Array) -> Array:
    """Σ v vᵀ over the columns, on and below the diagonal."""
    return _add_products(np.zeros((len(columns), len(columns))), columns, 1)


def _add_products(sums: Array, columns: Array, sign: int) -> Array:
    return linalg.blas.dsyrk(sign, columns.T, 1, sums.T, trans=True, overwrite_c=True).T


@kernel
def _standardised(sums: Array, mean: Array, spread: Array) -> Array:
    """The products that the z-scored window would have given, on and below the diagonal."""
    size = len(sums) - 1
    centre, scale = np.empty(size), np.empty(size)
    for index in range(size):
        centre[index], scale[index] = mean[index % len(mean)], 1 / spread[index % len(mean)]
    totals, count = sums[size], sums[size, size]
    gram = np.zeros((size, size))
    for row in range(size):
        excess = count * centre[row] - totals[row]
        for column in range(row + 1):
            centred = sums[row, column] - centre[row] * totals[column] + excess * centre[column]
            gram[row, column] = centred * scale[row] * scale[column]
    return gram


def _solve(gram: Array, right: Array) -> Array:
    """Reads the lower triangle of `gram`."""
    factor, failed = linalg.lapack.dpotrf(gram, lower=True, clean=False)
    if not failed and np.diag(factor).min() ** 2 > 100 * _DEPENDENT * np.diag(gram).max():
        return linalg.lapack.dpotrs(factor, right, lower=True)[0]
    variances, directions = linalg.eigh(gram, driver="evd", check_finite=False)
    kept = variances > _DEPENDENT * variances[-1]
    return directions[:, kept] @ (directions[:, kept].T @ right / variances[kept, None])
