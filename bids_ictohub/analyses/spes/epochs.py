"""Choosing each pair's epochs and averaging them. Nothing is filtered, so the artefact stays where it is."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.analyses.stimulation import StimulatedRecording, Trial
from bids_ictohub.arrays import Array
from bids_ictohub.signals.quality.marked import clean_channels, overlapping
from bids_ictohub.signals.quality.screening import Screen
from bids_ictohub.signals.samples import WatchedFile

# Seconds after a pulse that the next one's baseline avoids, and the least baseline.
_SETTLING, _SHORTEST_BASELINE = 1.0, 0.2
# Seconds from the pulse before which the stimulus has left no trace, and how many before that mains is fitted to.
_UNDISTURBED, _MAINS_FIT = -0.05, 1.0
# Any flat second holds a whole block of this many seconds.
_SCREENED_BLOCK = 0.5


@dataclass(frozen=True)
class Epoch:
    run: StimulatedRecording
    file: WatchedFile
    trial: Trial


@dataclass(frozen=True)
class Average:
    # `[contact, time]`, and how many epochs each contact's holds.
    waves: Array
    counts: Array
    # The background's SD.
    level: float
    # Contacts that the screening took out of an epoch.
    screened: set[str]


def fault_of(run: StimulatedRecording, trial: Trial, settings: Settings) -> str:
    """Why this pulse cannot be used, if so."""
    source = run.source
    if trial.time + settings.epoch_start < 0 or trial.time + settings.search_end + 2 / source.sfreq > source.duration:
        return "at the edge of the file"
    if any((name,) not in source.channel_contacts for name in trial.pair):
        return "on a contact that is not in the signal file"
    baseline = _free_before(trial) + min(settings.baseline[1], settings.spread_baseline[1])
    if baseline < _SHORTEST_BASELINE or trial.gaps[1] < 2 * settings.response_window[1]:
        return "too close to another pulse"
    start, stop = _limits(trial, settings)
    marked = overlapping(run.artefacts, trial.time + start, trial.time + stop)
    return "" if all(artefact.contacts for artefact in marked) else "with a marked artefact in the epoch"


def at_usual_current(epochs: list[Epoch]) -> list[Epoch]:
    """Those at the most frequent current, or the highest of several such. An unknown current is one of its own."""
    counts = Counter(epoch.trial.current_ma for epoch in epochs)
    usual = max(counts, key=lambda current: (counts[current], -1 if current is None else current))
    return [epoch for epoch in epochs if epoch.trial.current_ma == usual]


def epoch_times(epochs: list[Epoch], rate: float, settings: Settings) -> Array:
    starts, stops = zip(*(_limits(epoch.trial, settings) for epoch in epochs), strict=True)
    return np.arange(np.ceil(max(starts) * rate), np.floor(min(stops) * rate) + 1) / rate


def _free_before(trial: Trial) -> float:
    return trial.gaps[0] - min(_SETTLING, trial.gaps[0] / 2)


def _limits(trial: Trial, settings: Settings) -> tuple[float, float]:
    return max(settings.epoch_start, -_free_before(trial)), min(settings.search_end, trial.gaps[1] - 0.01)


def average(epochs: list[Epoch], names: list[str], times: Array, settings: Settings) -> Average:
    from bids_ictohub.measures.evoked import locked_mains

    total, counts, level = np.zeros((len(names), len(times))), np.zeros(len(names), int), 0.0
    before, screened = slice(np.searchsorted(times, _UNDISTURBED)), set[str]()
    for epoch in epochs:
        source, trial, data = epoch.run.source, epoch.trial, _read(epoch, times)
        wanted = clean_channels(
            epoch.run.artefacts, source.channel_contacts, trial.time + times[0], trial.time + times[-1]
        )
        wanted &= [name not in (*trial.pair, *trial.masked) for (name,) in source.channel_contacts]
        # Judged on the baseline, since the stimulus itself saturates good channels.
        screen = Screen(round(_SCREENED_BLOCK / (times[1] - times[0])), source.settings.most_clipped)
        for (name,), trace in zip(source.channel_contacts, data, strict=True):
            screen.add(name, trace[before])
        usable = wanted & screen.usable & np.isfinite(data).all(axis=1)
        screened.update(source.channel_contacts[row][0] for row in np.flatnonzero(wanted & ~usable))
        if usable.any():
            level = level or float(np.median(data[usable, before].std(axis=1)))
            if settings.reference != "none":
                data[usable] -= data[usable, before].mean(axis=1, keepdims=True)
                data -= (np.median if settings.reference == "median" else np.mean)(data[usable], axis=0)
        for row in np.flatnonzero(usable):
            place = names.index(source.channel_contacts[row][0])
            total[place] += data[row]
            counts[place] += 1
    waves = total / np.maximum(counts, 1)[:, None]
    fitted = (times < _UNDISTURBED) & (times >= _UNDISTURBED - _MAINS_FIT)
    for nominal in _mains(epochs):
        waves -= locked_mains(waves, times, fitted, nominal)
    return Average(waves, counts, level, screened)


def _read(epoch: Epoch, times: Array) -> Array:
    source = epoch.run.source
    pulse = round(epoch.trial.time * source.sfreq)
    first, last = (pulse + round(time * source.sfreq) for time in (times[0], times[-1]))
    data = epoch.file.read(source.rows, max(first, 0), last + 1)
    if data.shape[1] == len(times):
        return data
    own = (np.arange(max(first, 0), last + 1) - pulse) / source.sfreq
    return np.array([np.interp(times, own, trace) for trace in data])


def _mains(epochs: list[Epoch]) -> list[float]:
    return sorted({nominal for epoch in epochs for nominal in epoch.run.source.mains})
