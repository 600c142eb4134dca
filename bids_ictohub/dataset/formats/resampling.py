"""A channel's values between its samples.

SciPy's polyphase filter needs a ratio of small numbers and a shared first sample, which channels need not have.
"""

import math

import numpy as np

from bids_ictohub.arrays import Array

_LOBES, _CHUNK = 24, 4096


def reach(step: float) -> int:
    """Samples that are needed on each side, if positions lie `step` samples apart."""
    return math.ceil(_LOBES * max(step, 1))


def values_at(data: Array, positions: Array, step: float) -> Array:
    """By a Blackman-windowed sinc, which also removes what the new rate cannot hold. The edges are held."""
    from scipy.sparse import csr_array

    half, values = reach(step), np.empty((len(data), len(positions)))
    by_time = np.ascontiguousarray(data.T)
    for first in range(0, len(positions), _CHUNK):
        wanted = positions[first : first + _CHUNK, None]
        taps = np.floor(wanted).astype(int) + np.arange(1 - half, half + 1)
        cosine = np.cos(np.pi * (taps - wanted) / half)
        weights = np.sinc((taps - wanted) / max(step, 1)) * (0.34 + 0.5 * cosine + 0.16 * cosine**2)
        weights /= weights.sum(axis=1, keepdims=True)
        layout = weights.ravel(), taps.clip(0, len(by_time) - 1).ravel(), np.arange(len(taps) + 1) * 2 * half
        values[:, first : first + _CHUNK] = (csr_array(layout, (len(taps), len(by_time))) @ by_time).T
    return values
