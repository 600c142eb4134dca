"""Signals as few bytes, in the store as in the page. scripts/eeg/decode.js undoes it."""

import base64
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from bids_ictohub.arrays import Array

# Samples are rounded to between these shares of the quiet background's SD.
_FINEST, COARSEST = 1 / 128, 1 / 12
_ROUND_STEPS = (1, 1.5, 2, 3, 5, 7)
# More steps than this would take differences beyond 32 bits.
_MOST_STEPS = 2**26
# Times that a row is differenced along time, and whether the row before it is subtracted.
_PREDICTORS = [(order, across) for order in (1, 2) for across in (False, True)]
# The share of its sampling rate up to which a resampled signal keeps its size.
PASS_BAND = 0.42


@dataclass(frozen=True)
class Layer:
    """Some channels over some time at one rate. `start` is in seconds from the onset, and `step` in microvolts."""

    start: float
    rate: float
    held: list[int]
    step: float
    packed: dict[str, Any]

    @classmethod
    def of(cls, samples: Array, start: float, rate: float, step: float, held: Sequence[int] = ()) -> "Layer":
        steps = np.rint(samples / step).clip(-_MOST_STEPS, _MOST_STEPS)
        return cls(float(start), float(rate), list(held or range(len(samples))), step, pack_integers(steps))

    @property
    def samples(self) -> Array:
        """`[channel, sample]` in microvolts."""
        return unpack_integers(self.packed).astype(np.float32) * np.float32(self.step)

    @property
    def stop(self) -> float:
        return self.start + self.packed["length"] / self.rate

    @property
    def size(self) -> int:
        """In characters."""
        return len(self.packed["bytes"])


def rounding_step(samples: Array, rate: float, montage: Sequence[tuple[int, ...]], coarsest: float = COARSEST) -> float:
    """So fine that rounding neither shows at a high gain, nor buries the weak background at the highest frequencies.

    `montage` has the rows, of one or two channels, that a reader looks at. A step as large as the SD of white noise
    adds a sixth to its power in a pair.
    """
    length = min(round(rate), samples.shape[1])
    seconds = samples[:, : samples.shape[1] // length * length].reshape(len(samples), -1, length)
    seconds = seconds[:, :: math.ceil(seconds.shape[1] / 20)]
    rows = np.array([seconds[first] - sum(seconds[one] for one in others) for first, *others in montage], float)
    spreads = rows.std(axis=2)
    if not (is_live := spreads > 1e-6 * spreads.max()).any():
        return 1.0
    frequencies, power = scipy.signal.periodogram(rows[is_live], rate, "hann", nfft=round(rate))
    highest = power[:, (frequencies >= 0.3 * rate) & (frequencies <= PASS_BAND * rate)]
    # The median passes over mains; that of a periodogram is ln 2 times its mean.
    floor = math.sqrt(np.quantile(np.median(highest, axis=1), 0.25) / math.log(2) * rate / 2)
    quiet = np.quantile(spreads[is_live], 0.25)
    most = float(np.clip(floor, quiet * _FINEST, quiet * coarsest))
    decade = 10.0 ** math.floor(math.log10(most))
    return float(f"{max(step for step in _ROUND_STEPS if step * decade <= most * 1.001) * decade:.2g}")


def pack_integers(values: Array) -> dict[str, Any]:
    """`[row, time]` without loss: what the best predictor leaves, as unsigned numbers, one plane of bytes at a time."""
    rows, length = values.shape
    parts = [values[:, first : first + 512] for first in (0, length // 2, length * 3 // 4)]
    order, across = min(
        _PREDICTORS, key=lambda one: sum(np.log1p(np.abs(_residuals(part, *one))).sum() for part in parts)
    )
    residuals = _residuals(values, order, across)
    unsigned = ((residuals << 1) ^ (residuals >> 31)).astype("<u4").ravel()
    planes = max(math.ceil(int(unsigned.max()).bit_length() / 8), 1)
    # Noise has no repeats, and searching for them makes it both slower and larger.
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    content = deflater.compress(unsigned.view(np.uint8).reshape(-1, 4).T[:planes].tobytes()) + deflater.flush()
    return {
        "rows": rows,
        "length": length,
        "order": order,
        "across": across,
        "bytes": base64.b64encode(content).decode(),
    }


def unpack_integers(packed: dict[str, Any]) -> Array:
    content = np.frombuffer(zlib.decompress(base64.b64decode(packed["bytes"])), np.uint8)
    planes = content.reshape(-1, packed["rows"], packed["length"])
    values = planes[0].astype(np.int32)
    for at, plane in enumerate(planes[1:], 1):
        values |= plane.astype(np.int32) << 8 * at
    values = (values >> 1) ^ -(values & 1)
    for axis in [1] * packed["order"] + [0] * packed["across"]:
        np.cumsum(values, axis=axis, out=values)
    return values


def _residuals(values: Array, order: int, across: bool) -> Array:
    values = values.astype(np.int32)
    for axis in [1] * order + [0] * across:
        values = np.diff(values, axis=axis, prepend=np.int32(0))
    return values
