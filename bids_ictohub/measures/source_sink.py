"""Sources and sinks of a first-order linear model (Gunnarsdottir et al. 2022)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.linalg import blas, lapack

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import checked_window

# Singular values below this share of the largest count as 0. NumPy's 1e-15 is so near the rounding error of a common
# average that it sometimes keeps that direction; this is also above the rounding of single-precision files.
CUTOFF = 1e-6
# Up to this condition number the normal equations keep six digits, and no singular value is near the cutoff.
_WELL_CONDITIONED = 1e10


class SourceSink(NamedTuple):
    """One value per channel. `score` is the product of `sink`, `influence` and `connectivity`."""

    score: Array
    sink: Array
    source: Array
    influence: Array
    connectivity: Array


def fit_transition(x: ArrayLike) -> Array:
    """The least-squares model `x[t+1] = A x[t]` of one window, as the pseudo-inverse gives it.

    Parameters
    ----------
    x : channels × samples. Where these leave the model open, as after a common average or with fewer samples than
        channels, it is the one with the smallest norm.

    Returns
    -------
    The signed weights as `[source, target]`, which is A transposed.
    """
    window = checked_window(x, 2, "a first-order model")
    past, future = window[:, :-1], window[:, 1:]
    channels, steps = past.shape
    if steps < channels:
        if (root := _inverse_root(past.T @ past)) is not None:
            return (past @ root) @ (future @ root).T
    else:
        gram = past @ past.T
        trace = np.trace(gram)
        if np.abs(past.sum(axis=0)).max() ** 2 * steps <= 1e-22 * trace:
            # The channels sum to 0. Giving that direction some variance makes the matrix regular, and changes nothing
            # else, since the right-hand side has no part along it.
            gram += trace / channels**2
        if (root := _inverse_root(gram)) is not None:
            half = blas.dtrmm(1.0, root, (future @ past.T).T, trans_a=1, overwrite_b=1)
            return blas.dtrmm(1.0, root, half, overwrite_b=1)
    return np.linalg.lstsq(past.T, future.T, rcond=CUTOFF)[0]


def _inverse_root(gram: Array) -> Array | None:
    """The upper triangular R with `R Rᵀ = gram⁻¹`, unless `gram` is badly conditioned."""
    factor, failed = lapack.dpotrf(gram.T)
    if failed:
        return None
    root, failed = lapack.dtrtri(factor, overwrite_c=1)
    # The product of the two traces is an upper bound of the condition number.
    flat = root.ravel("K")
    return root if not failed and np.trace(gram) * (flat @ flat) < _WELL_CONDITIONED else None


def link_weights(transition: Array) -> Array:
    """Absolute values, with a zero diagonal."""
    return np.abs(transition) * (1 - np.eye(len(transition)))


def source_sink(transition: ArrayLike) -> SourceSink:
    """How far each channel only receives, from sources and from other sinks (Gunnarsdottir et al. 2022).

    Parameters
    ----------
    transition : `[source, target]`, such as the mean of `fit_transition` over windows. Signs and the diagonal are
        ignored.

    Returns
    -------
    The four indices, each over its maximum, and the score. Tied sums share their mean rank. All are NaN if every
    channel receives the same and sends the same.
    """
    matrix = np.asarray(transition, dtype=float)
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or len(matrix) < 2 or not np.isfinite(matrix).all():
        raise ValueError(f"transition has shape {matrix.shape}; pass a finite square matrix of two or more channels.")
    weights, count = link_weights(matrix), len(matrix)
    # Rounded, so that the order of summing breaks no tie.
    received, sent = (
        stats.rankdata(np.round(weights.sum(axis=axis) / (weights.max() or 1), 10)) / count for axis in (0, 1)
    )
    if not np.ptp(received) and not np.ptp(sent):
        return SourceSink(*np.full((5, count), np.nan))
    sink = np.sqrt(2) - np.hypot(received - 1, sent - 1 / count)
    source = np.sqrt(2) - np.hypot(received - 1 / count, sent - 1)
    sink, source, influence, connectivity = (
        values / values.max() for values in (sink, source, source @ weights, sink @ weights)
    )
    return SourceSink(sink * influence * connectivity, sink, source, influence, connectivity)
