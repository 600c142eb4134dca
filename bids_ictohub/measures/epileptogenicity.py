"""The Epileptogenicity Index (Bartolomei et al. 2008)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import checked_window, is_flat, require_at_least


@dataclass(frozen=True)
class EnergyRatio:
    """High over low band energy, `[channel, window]`, with each window's centre in seconds from the start."""

    values: Array
    times: Array
    step: float


def epileptogenicity_index(x: ArrayLike, sfreq: float, *, bias: float = 2.0, threshold: float = 50.0) -> Array:
    """How strong and how early each channel's fast discharge is (Bartolomei et al. 2008).

    Parameters
    ----------
    x : channels × samples, the whole stretch around the onset, usually bipolar.
    sfreq : sampling rate in Hz.
    bias, threshold : ν and λ of the Page-Hinkley test, on energy ratios taken every 0.25 s.

    Returns
    -------
    One value per channel between 0 and 1, where the highest is 1. A channel with no detection gets 0, so all
    zeros mean that no fast discharge was found.
    """
    ratio = energy_ratio(x, sfreq)
    return index_from_detections(ratio, detect_changes(ratio, bias, threshold))


def energy_ratio(
    x: ArrayLike,
    sfreq: float,
    *,
    low: tuple[float, float] = (3.5, 12.4),
    high: tuple[float, float] = (12.4, 97.0),
    window: float = 1.0,
    step: float = 0.25,
) -> EnergyRatio:
    """Band energies from Hann periodograms; each band holds its lower limit, and the high band its upper too."""
    require_at_least("sfreq", sfreq, 2 * high[0] + 2 / window)
    length = round(window * sfreq)
    signal = checked_window(x, length, f"a periodogram of {window:g} s at {sfreq:g} Hz")
    # Each start is rounded by itself, so that a fractional rate does not drift.
    starts = np.round(np.arange(int(signal.shape[1] / (step * sfreq)) + 1) * step * sfreq).astype(int)
    starts = starts[starts + length <= signal.shape[1]]
    frequencies = fft.rfftfreq(length, 1 / sfreq)
    in_low = (frequencies >= low[0]) & (frequencies < low[1])
    in_high = (frequencies >= high[0]) & (frequencies <= high[1])
    one_sided = np.where(2 * np.arange(len(frequencies)) == length, 0.5, 1.0)
    taper = np.hanning(length + 1)[:-1]
    values = np.zeros((len(signal), len(starts)))
    for channel, trace in enumerate(signal):
        pieces = np.lib.stride_tricks.sliding_window_view(trace, length)[starts]
        spectra = fft.rfft((pieces - pieces.mean(axis=1, keepdims=True)) * taper)
        fast, slow = (np.abs(spectra[:, band]) ** 2 @ one_sided[band] for band in (in_high, in_low))
        np.divide(fast, slow, out=values[channel], where=(slow > 0) & ~is_flat(pieces))
    return EnergyRatio(values, (starts + length / 2) / sfreq, step)


def detect_changes(ratio: EnergyRatio, bias: float, threshold: float) -> Array:
    """Each channel's detection window by the Page-Hinkley test, or -1."""
    running_mean = np.cumsum(ratio.values, axis=1) / np.arange(1, len(ratio.times) + 1)
    cumulative = np.cumsum(ratio.values - running_mean - bias, axis=1)
    alarms = cumulative - np.minimum.accumulate(cumulative, axis=1) > threshold
    return np.array(
        [
            row[: alarm.argmax() + 1].argmin() if alarm.any() else -1
            for row, alarm in zip(cumulative, alarms, strict=True)
        ]
    )


def index_from_detections(ratio: EnergyRatio, detections: Array, span: float = 5.0) -> Array:
    """The mean ratio over `span` seconds from each detection, discounted by its delay, over the maximum."""
    index = np.zeros(len(detections))
    detected = np.flatnonzero(detections >= 0)
    if not detected.size:
        return index
    first, windows = detections[detected].min(), max(1, round(span / ratio.step))
    for channel in detected:
        start = detections[channel]
        index[channel] = ratio.values[channel, start : start + windows].mean() / ((start - first) * ratio.step + 1)
    return index / index.max() if index.max() > 0 else index
