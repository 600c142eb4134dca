"""Signals and time courses as few bytes. scripts/eeg/decode.js undoes it."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from bids_ictohub.arrays import Array

# A level of 0 means that there is no value.
_LEVELS = 255
# Samples are rounded to between these shares of the quiet background's SD.
_FINEST, _COARSEST = 1 / 64, 1 / 6
_ROUND_STEPS = (1, 1.5, 2, 3, 5, 7, 10)
# Times that a row is differenced along time, and whether the row before it is subtracted.
_PREDICTORS = [(order, across) for order in (1, 2) for across in (False, True)]


def pack_integers(values: Array) -> dict[str, Any]:
    """`[row, time]` without loss: what the best predictor leaves, as unsigned numbers, one plane of bytes at a time."""
    sample = values[:, : max(values.shape[1] // 4, 8)], values[:, -max(values.shape[1] // 4, 8) :]
    order, across = min(
        _PREDICTORS, key=lambda one: sum(np.log1p(np.abs(_residuals(part, *one))).sum() for part in sample)
    )
    residuals = _residuals(values, order, across)
    unsigned = ((residuals << 1) ^ (residuals >> 31)).astype("<u4").ravel()
    planes = max(math.ceil(int(unsigned.max()).bit_length() / 8), 1)
    # Noise has no repeats, and searching for them makes it both slower and larger.
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    content = deflater.compress(unsigned.view(np.uint8).reshape(-1, 4).T[:planes].tobytes()) + deflater.flush()
    rows, length = values.shape
    return {
        "rows": rows,
        "length": length,
        "order": order,
        "across": across,
        "bytes": base64.b64encode(content).decode(),
    }


def _residuals(values: Array, order: int, across: bool) -> Array:
    values = values.astype(np.int32)
    for axis in [1] * order + [0] * across:
        values = np.diff(values, axis=axis, prepend=np.int32(0))
    return values


def pack_levels(values: Array, logarithmic: bool, levels: int = _LEVELS) -> dict[str, Any]:
    """`[row, time]` in equal steps from the lowest value to the highest, or in equal ratios."""
    if logarithmic:
        positive = values[np.isfinite(values) & (values > 0)]
        values = np.log10(np.maximum(values, np.quantile(positive, 0.001) if len(positive) else 1))
    known = np.isfinite(values)
    low, high = (float(values[known].min()), float(values[known].max())) if known.any() else (0.0, 0.0)
    step = (high - low) / (levels - 1) or 1.0
    coded = np.where(known, np.rint((values - low) / step) + 1, 0)
    return {**pack_integers(coded), "low": low, "step": step, "logarithmic": logarithmic}


def pack_samples(samples: Array, quiet: float, allowed: float) -> dict[str, Any]:
    """As fine as `allowed` characters permit, but never coarser than a background of this SD bears."""
    # The second bound keeps differences within 32 bits.
    step = _round_step(max(quiet * _FINEST, float(np.abs(samples).max()) / 2**26, 1e-12))
    while True:
        packed = pack_integers(np.rint(samples / step))
        excess_bits = (len(packed["bytes"]) - allowed) * 6 / samples.size
        if excess_bits <= 0 or _round_step(step * 1.01) > quiet * _COARSEST:
            return {**packed, "step": step}
        # Doubling the step saves about a bit per sample.
        wanted = min(step * 2 ** min(excess_bits, 8), quiet * _COARSEST / 1.7)
        step = _round_step(max(wanted, step * 1.01))


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(float(f"{step * decade:.2g}") for step in _ROUND_STEPS if step * decade >= least * (1 - 1e-9))
