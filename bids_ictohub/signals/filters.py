"""Zero-phase filters and resampling."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
import scipy

from bids_ictohub.arrays import Array
from bids_ictohub.errors import Unsuitable
from bids_ictohub.frequencies import HIGHEST_CUTOFF, harmonics
from bids_ictohub.notes import Note, warning
from bids_ictohub.signals.settings import PassBand
from bids_ictohub.signals.source import Source

# With more, the matrices of a resampling are mostly zeros.
_MOST_PHASES = 64


def design(source: Source, band: PassBand, highest: float, notes: list[Note]) -> Array:
    """Second-order sections of the Butterworth filter, and of a notch at each mains harmonic up to `highest`."""
    low, high = band
    sfreq, settings = source.sfreq, source.settings
    if low and low >= HIGHEST_CUTOFF * sfreq:
        raise Unsuitable(f"a recording at {sfreq:g} Hz holds nothing above {low:g} Hz")
    if high and high >= HIGHEST_CUTOFF * sfreq:
        notes.append(
            warning("low-rate", f"A recording at {sfreq:g} Hz reaches only {sfreq / 2:g} Hz, not {high:g} Hz.")
        )
        high = None
    sections = [np.empty((0, 6))]
    if low or high:
        kind, cutoff = ("bandpass", (low, high)) if low and high else ("highpass", low) if low else ("lowpass", high)
        sections.append(scipy.signal.butter(settings.filter_order, cutoff, kind, fs=sfreq, output="sos"))
    return np.concatenate([*sections, *notches(source, low or 0, min(high or np.inf, highest) + 1e-9)])


def notches(source: Source, above: float, below: float) -> list[Array]:
    """One section for each mains harmonic between these frequencies."""
    top = min(below, HIGHEST_CUTOFF * source.sfreq + 1e-9)
    return [
        np.concatenate(scipy.signal.iirnotch(one, one / source.settings.notch_width, fs=source.sfreq))[None]
        for one in harmonics(source.mains, top)
        if one > above
    ]


def resampling_ratio(sfreq: float, rate: float) -> Fraction:
    """A ratio of small numbers. Callers keep the rate that it truly gives, so that time does not drift."""
    return Fraction(rate / sfreq).limit_denominator(max(256, round(4 * sfreq / rate)))


def apply(data: Array, sections: Array, ratio: Fraction) -> Array:
    if len(sections):
        # Imported here, so that a dry run loads no kernel.
        from bids_ictohub.measures.simd.cascade import filter_both_ways

        data = filter_both_ways(sections, data, min(data.shape[1] - 1, 3 * (2 * len(sections) + 1)))
    return data if ratio == 1 else resample(data, ratio)


def resample(data: Array, ratio: Fraction) -> Array:
    """SciPy's `resample_poly` with held edges. For simple ratios, matrix products do it up to four times faster."""
    if ratio.numerator > _MOST_PHASES:
        return scipy.signal.resample_poly(data, ratio.numerator, ratio.denominator, axis=1, padtype="edge")
    taps, lead = _polyphase(ratio.numerator, ratio.denominator)
    _, inputs, outputs = taps.shape
    length = -(-data.shape[1] * ratio.numerator // ratio.denominator)
    blocks = -(-length // outputs)
    padded = np.pad(data, ((0, 0), (lead, (blocks + len(taps)) * inputs - lead - data.shape[1])), "edge")
    padded = padded.reshape(len(data), -1, inputs)
    total = padded[:, :blocks] @ taps[0]
    for shift in range(1, len(taps)):
        total += padded[:, shift : shift + blocks] @ taps[shift]
    return total.reshape(len(data), -1)[:, :length]


@lru_cache(maxsize=8)
def _polyphase(up: int, down: int) -> tuple[Array, int]:
    """`[block of inputs, input, output]` for one block of outputs, and how many inputs lie before its first."""
    half = 10 * max(up, down)
    response = up * scipy.signal.firwin(2 * half + 1, 1 / max(up, down), window=("kaiser", 5.0))
    repeats, lead = max(16 // up, 1), half // up
    inputs, outputs = repeats * down, repeats * up
    count = -(-(inputs + 2 * lead + 1) // inputs)
    at = half + np.arange(outputs) * down - (np.arange(count * inputs)[:, None] - lead) * up
    taps = np.where((at >= 0) & (at <= 2 * half), response[at.clip(0, 2 * half)], 0.0)
    return taps.reshape(count, inputs, outputs), lead
