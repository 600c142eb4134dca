"""Maximum-lag cross-correlation networks and their surrogate-corrected centralities (Geier et al. 2015)."""

import numpy as np
from numpy.typing import ArrayLike

from bids_ictohub.arrays import Array
from bids_ictohub.measures.centrality import Centralities, centralities
from bids_ictohub.measures.kernel import checked_window, kernel, z_scored
from bids_ictohub.measures.lane_fft import fast_length, get, plan, put, transform
from bids_ictohub.measures.lanes import LANES, lane_rows, splat, where_less
from bids_ictohub.measures.surrogates import iaaft_surrogates


def max_lag_correlation(x: ArrayLike) -> Array:
    """The largest absolute cross-correlation over all lags of the z-scored channels, over the window's length.

    Returns a symmetric matrix between 0 and 1, computed in single precision. The diagonal and the links of a
    flat channel are 0.
    """
    return _links(z_scored(checked_window(x, 2, "a cross-correlation")))


def corrected_centralities(
    x: ArrayLike, *, surrogates: int = 20, rounds: int = 30, rng: np.random.Generator | int | None = 0
) -> tuple[Centralities, Centralities, Array]:
    """Centralities less their mean over sets of surrogates, the raw centralities, and the matrix.

    Each matrix is divided by its mean link. With fewer than two channels that vary, everything is NaN.
    """
    scores = z_scored(checked_window(x, 2, "a cross-correlation"))
    if scores.any(axis=1).sum() < 2:
        undefined = Centralities(*np.full((4, len(scores)), np.nan))
        return undefined, undefined, np.full((len(scores), len(scores)), np.nan)
    matrix = _relative_links(scores)
    raw = centralities(matrix)
    sets = iaaft_surrogates(scores, surrogates, rounds=rounds, rng=rng)
    chance = np.mean([centralities(_relative_links(one)) for one in sets], axis=0)
    return Centralities(*(np.array(raw) - chance)), raw, matrix


def _relative_links(scores: Array) -> Array:
    links = _links(scores)
    return links * (len(links) * (len(links) - 1) / links.sum())


def _links(scores: Array) -> Array:
    samples = scores.shape[1]
    length = fast_length(2 * samples - 1)
    upper = np.triu(_peaks(scores, *plan(length)), 1) / (length * samples)
    varies = scores.any(axis=1)
    return np.minimum(upper + upper.T, 1) * np.outer(varies, varies)


@kernel
def _peaks(scores: Array, radices: Array, roots: Array) -> Array:
    """Above the diagonal, the largest absolute sum of products times the transform's length."""
    channels, samples = scores.shape
    length, blocks = roots.shape[1], -(-channels // LANES)
    data, spare, largest = lane_rows(2 * length), lane_rows(2 * length), lane_rows(2)
    # One row per channel, and a row of zeros to complete an odd pair.
    spectra = np.zeros((blocks * LANES + 1, 2 * length), np.float32)
    targets = lane_rows(2 * length)
    peaks = np.zeros((channels, channels))
    for first in range(0, channels, LANES):
        width = min(LANES, channels - first)
        data[:] = 0
        for lane in range(width):
            for time in range(samples):
                data[2 * time, lane] = scores[first + lane, time]
        data, spare = transform(data, spare, radices, roots)
        for row in range(2 * length):
            for lane in range(LANES):
                targets[row, lane] = spectra[first + lane, row] = data[row, lane]
        for source in range(0, first + width - 1, 2):
            # Two sources at once: one comes out as the real part, the other as the imaginary part.
            a, b = spectra[source], spectra[source + 1]
            for frequency in range(length):
                wr = splat(a[2 * frequency] + b[2 * frequency + 1])
                wi = splat(b[2 * frequency] - a[2 * frequency + 1])
                re, im = get(targets, frequency)
                put(data, frequency, re * wr - im * wi, re * wi + im * wr)
            data, spare = transform(data, spare, radices, roots)
            top_a, top_b = splat(0), splat(0)
            for lag in range(length):
                re, im = get(data, lag)
                re, im = re * re, im * im
                top_a, top_b = where_less(top_a, re, re, top_a), where_less(top_b, im, im, top_b)
            put(largest, 0, top_a, top_b)
            for lane in range(width):
                peaks[source, first + lane] = np.sqrt(largest[0, lane])
                peaks[source + 1, first + lane] = np.sqrt(largest[1, lane])
    return peaks
