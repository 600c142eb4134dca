"""Early responses in averaged epochs."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.arrays import Array


@dataclass(frozen=True)
class Detections:
    """Per channel; latency and amplitude are NaN where there is no response."""

    latency: Array
    amplitude: Array
    threshold: Array
    # The averages less their baseline.
    waves: Array


def detect(averages: Array, times: Array, settings: Settings) -> Detections:
    """The largest prominent peak in the response window, if it lies between the threshold and the ceiling."""

    def during(limits: tuple[float, float]) -> Array:
        return (times >= limits[0] - 1e-9) & (times <= limits[1] + 1e-9)

    waves = averages - np.median(averages[:, during(settings.baseline)], axis=1, keepdims=True)
    threshold = settings.threshold * np.maximum(
        waves[:, during(settings.spread_baseline)].std(axis=1), settings.smallest_sd
    )
    early, first = during(settings.response_window), int(np.searchsorted(times, 0))
    signs = {"both": (-1, 1), "negative": (-1,), "positive": (1,)}[settings.polarity]
    latency, amplitude = np.full((2, len(waves)), np.nan)
    for channel in np.flatnonzero(np.abs(waves[:, early]).max(axis=1, initial=0) > threshold):
        wave = waves[channel]
        peaks = [
            (sign * wave[at], at)
            for sign in signs
            for at in first + signal.find_peaks(sign * wave[first:], prominence=settings.prominence)[0]
            if early[at]
        ]
        height, at = max(peaks, default=(0, 0))
        if threshold[channel] < height <= settings.largest:
            latency[channel], amplitude[channel] = times[at], wave[at]
    return Detections(latency, amplitude, threshold, waves)
