"""Early responses in averaged epochs."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy

from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import no_values

# Seconds after the pulse. A decay is there throughout, the spike is mostly over, and a response has hardly begun.
_BEFORE_RESPONSES = (0.004, 0.009)
# Share of the threshold from which a decay is allowed for, and by which a peak must then stand out from it.
_OF_THRESHOLD = 0.5
# Seconds on each side within which it must do so, since a decay's slow overshoot is a peak too.
_STANDS_OUT_WITHIN = 0.04


@dataclass(frozen=True)
class Detections:
    """Per channel; latency and amplitude are NaN where there is no response."""

    latency: Array
    amplitude: Array
    threshold: Array
    # The averages minus their baseline.
    waves: Array
    # What amplitude and threshold are measured from; 0 without a decay.
    decays: Array = field(default_factory=no_values)
    above_ceiling: Array = field(default_factory=no_values)
    # It would be a response without the lower limit on the baseline SD.
    under_floor: Array = field(default_factory=no_values)


def detect(averages: Array, times: Array, settings: Settings) -> Detections:
    """The largest prominent peak in the response window, if it exceeds the threshold, counted from any decay."""
    waves = averages - np.median(averages[:, _during(times, settings.baseline)], axis=1, keepdims=True)
    spread = waves[:, _during(times, settings.spread_baseline)].std(axis=1)
    threshold, unfloored = settings.threshold * np.maximum(spread, settings.smallest_sd), settings.threshold * spread
    above_ceiling = np.abs(waves[:, _during(times, settings.response_window)]).max(axis=1, initial=0) > settings.largest
    latency, amplitude = np.full((2, len(waves)), np.nan)
    decays, under_floor = np.zeros_like(waves), np.zeros(len(waves), bool)
    for channel in np.flatnonzero(~above_ceiling):
        wave = waves[channel]
        at, decays[channel] = _response(wave, times, threshold[channel], settings)
        if at is not None:
            latency[channel], amplitude[channel] = times[at], wave[at] - decays[channel, at]
        elif unfloored[channel] < threshold[channel]:
            under_floor[channel] = _response(wave, times, unfloored[channel], settings)[0] is not None
    return Detections(latency, amplitude, threshold, waves, decays, above_ceiling, under_floor)


def _during(times: Array, limits: tuple[float, float]) -> Array:
    return (times >= limits[0] - 1e-9) & (times <= limits[1] + 1e-9)


def _response(wave: Array, times: Array, threshold: float, settings: Settings) -> tuple[int | None, Array]:
    """The sample of the response's peak, and the decay under it."""
    early, first = _during(times, settings.response_window), int(np.searchsorted(times, 0))
    decay = _decay(wave, times, _OF_THRESHOLD * threshold) if settings.allow_for_decay else np.zeros_like(wave)
    if np.abs(wave - decay)[early].max(initial=0) <= threshold:
        return None, decay
    # Peaks are those of the wave itself, so a badly fitted decay cannot make one.
    prominence, span = settings.prominence, None
    if decay.any():
        prominence = max(prominence, _OF_THRESHOLD * threshold)
        span = 2 * math.ceil(_STANDS_OUT_WITHIN / (times[1] - times[0])) + 1
    peaks = [
        (sign * (wave[at] - decay[at]), at)
        for sign in {"both": (-1, 1), "negative": (-1,), "positive": (1,)}[settings.polarity]
        for at in first + scipy.signal.find_peaks(sign * wave[first:], prominence=prominence, wlen=span)[0]
        if early[at]
    ]
    height, at = max(peaks, default=(0, 0))
    return (at if height > threshold else None), decay


def _decay(wave: Array, times: Array, least: float) -> Array:
    """Zero unless the wave stays `least` from its baseline, on one side, before a response can begin.

    At 100 Hz there are too few samples to fit the decay.
    """
    from bids_ictohub.measures.evoked import slow_decay

    decay, first = np.zeros_like(wave), int(np.searchsorted(times, _BEFORE_RESPONSES[0]))
    start = wave[first : np.searchsorted(times, _BEFORE_RESPONSES[1])]
    if len(start) and (start.min() > least or start.max() < -least):
        sign = np.sign(start[0])
        decay[first:] = sign * slow_decay(sign * wave[first:], times[first:])
    return decay
