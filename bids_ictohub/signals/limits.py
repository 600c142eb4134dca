"""Seizure limits from the absolute slope, after Schindler et al. 2007."""

from collections import defaultdict

import numpy as np
import scipy

from bids_ictohub.arrays import Array
from bids_ictohub.errors import Unsuitable
from bids_ictohub.signals.reading import Stretch
from bids_ictohub.signals.settings import LONGEST_SEIZURE, LimitSettings
from bids_ictohub.signals.source import Source

_BLOCK, _CHUNK, _RATE = 0.5, 120.0, 256.0
_SHORTEST_REFERENCE = 5.0
# A marked seizure may start this many seconds before enough channels show it.
_LATEST_START = 60.0


def estimate_offset(
    source: Source, onset: float, earliest: float, latest: float, settings: LimitSettings
) -> float | None:
    """When the seizure ends, between its onset and `latest`; `None` if the signal does not tell."""
    part = source.part_at(onset) or (onset, onset)
    earliest, latest = max(earliest, part[0]), min(latest, part[1])
    reference = min(settings.reference, onset - earliest) // _BLOCK * _BLOCK
    if reference < _SHORTEST_REFERENCE:
        return None
    means, squares = _slopes(source, onset - reference, onset, settings)
    spread = _spread(means, squares)
    stop, slopes = min(latest, onset + LONGEST_SEIZURE), np.empty((len(spread), 0))
    for start in np.arange(onset, stop - 1, _CHUNK):
        slopes = np.hstack([slopes, _slopes(source, start, min(start + _CHUNK, stop), settings)[0]])
        runs = [run for run in _runs(slopes, spread, settings) if run[1] - run[0] >= settings.smoothing]
        if not runs or runs[0][0] > _LATEST_START:
            return None
        if runs[0][1] + settings.smoothing < slopes.shape[1] * _BLOCK:
            return round(onset + runs[0][1], 3)
    return None


def detect_seizures(source: Source, settings: LimitSettings) -> list[tuple[float, float]]:
    """Onsets and offsets in a recording without markers. Its reference is the median over the whole recording."""
    slopes, spreads = defaultdict(list), []
    for begin, end in source.parts or ((0.0, source.duration),):
        for start in np.arange(begin, end - 1, _CHUNK):
            means, squares = _slopes(source, start, min(start + _CHUNK, end), settings)
            slopes[begin].append(means)
            for first in range(0, means.shape[1], 20):
                blocks = slice(first, first + 20)
                spreads.append(_spread(means[:, blocks], squares[:, blocks]))
    if not spreads:
        return []
    spread = np.ma.median(np.ma.masked_invalid(spreads), axis=0).filled(np.nan)
    return [
        (begin + onset, begin + offset)
        for begin, own in slopes.items()
        for onset, offset in _runs(np.hstack(own), spread, settings)
        if offset - onset >= settings.shortest
    ]


def _slopes(source: Source, start: float, stop: float, settings: LimitSettings) -> tuple[Array, Array]:
    """Mean and mean square of the absolute slope, `[channel, block]`; NaN where a channel is unusable."""
    blocks, padding = int((stop - start) / _BLOCK + 1e-6), source.settings.padding
    means, squares = np.full((2, len(source.rows), blocks), np.nan, np.float32)
    try:
        stretch = Stretch(source, start, 0, stop - start, -padding, stop - start + padding)
        segment = stretch.read(settings.band, min(_RATE, source.sfreq)).median_referenced()
    except Unsuitable:
        return means, squares
    slope = np.abs(np.diff(segment.data))
    edges = np.round(np.arange(blocks) * _BLOCK * segment.sfreq).astype(int)
    edges = edges[edges < slope.shape[1]]
    sizes, rows = (
        np.diff(edges, append=slope.shape[1]),
        [source.channel_contacts.index(one) for one in segment.channel_contacts],
    )
    means[rows, : len(edges)] = np.add.reduceat(slope, edges, axis=1) / sizes
    squares[rows, : len(edges)] = np.add.reduceat(slope**2, edges, axis=1) / sizes
    return means, squares


def _spread(means: Array, squares: Array) -> Array:
    """Each channel's SD of the slope over these blocks."""
    return np.sqrt(np.maximum(squares.mean(axis=1) - means.mean(axis=1) ** 2, 0))


def _runs(slopes: Array, spread: Array, settings: LimitSettings) -> list[tuple[float, float]]:
    """Periods with enough epileptiform channels, joined over pauses shorter than the smoothing."""
    blocks = max(round(settings.smoothing / _BLOCK), 1)
    smooth = scipy.ndimage.uniform_filter1d(np.nan_to_num(slopes), blocks, mode="nearest")
    needed = min(settings.channels, max(2, len(slopes) // 8))
    active = (smooth > settings.threshold * spread[:, None]).sum(axis=0) >= needed
    runs: list[tuple[float, float]] = []
    for start, stop in np.flatnonzero(np.diff(active, prepend=False, append=False)).reshape(-1, 2) * _BLOCK:
        joined = runs and start - runs[-1][1] < settings.smoothing
        runs.append((runs.pop()[0] if joined else float(start), float(stop)))
    return runs
