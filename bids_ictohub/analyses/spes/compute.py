"""Averaging each pair's epochs and detecting responses. Nothing is filtered, so the artefact stays where it is."""

from collections import Counter, defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, field

import numpy as np

from bids_ictohub.analyses.computing import Computation, Task
from bids_ictohub.analyses.spes.detection import Detections, detect
from bids_ictohub.analyses.spes.pulses import Runs, Trial, stimulation_tasks
from bids_ictohub.analyses.spes.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.formats.readers import SignalFile
from bids_ictohub.dataset.records import Implantation
from bids_ictohub.derivatives.result import Result, no_values
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.signals.settings import SignalSettings
from bids_ictohub.signals.source import Source
from bids_ictohub.wording import listed

_LOWEST_RATE = 500.0
# Seconds after a pulse that the next one's baseline avoids, and the least baseline.
_SETTLING, _SHORTEST_BASELINE = 1.0, 0.2
_PLAUSIBLE_MICROVOLTS = (0.5, 5000.0)
# What the response viewer shows, in seconds.
_SHOWN, _SHOWN_STEP = (-0.05, 0.25), 0.002


@dataclass(frozen=True)
class _Epoch:
    source: Source
    file: SignalFile
    trial: Trial


@dataclass(kw_only=True)
class Responses(Result):
    pairs: list[tuple[str, str]]
    # Pulses averaged for each pair.
    pulses: list[int]
    # `[pair, contact]`. `detected` is 1, 0, or NaN where the contact could not be measured.
    detected: Array
    latency: Array
    amplitude: Array
    threshold: Array
    # `[pair, contact, time]`, for the viewer.
    waves: Array
    wave_times: Array
    # These, the nodes and the matrix are set once the user's corrections are in.
    corrected: Array = field(default_factory=no_values)
    protocol: str = ""
    participant: str = ""


def compute(runs: Runs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Responses:
    if any(run.source.is_bipolar for run in runs):
        raise Unsuitable("the recording is bipolar, and this method needs each contact's own response")
    names = list(dict.fromkeys(contacts[0] for run in runs for contacts in run.source.members))
    rate, left_out, found, levels = min(run.source.sfreq for run in runs), Counter[str](), {}, []
    shown = np.arange(_SHOWN[0], _SHOWN[1], max(_SHOWN_STEP, 1 / rate))
    with ExitStack() as stack:
        by_pair: dict[tuple[str, str], list[_Epoch]] = defaultdict(list)
        for run in runs:
            file = stack.enter_context(run.source.open())
            for trial in run.trials:
                if fault := _fault(run.source, trial, settings):
                    left_out[fault] += 1
                else:
                    by_pair[trial.pair].append(_Epoch(run.source, file, trial))
        few = ["-".join(pair) for pair, epochs in by_pair.items() if len(epochs) < settings.fewest_pulses]
        shortened = 0
        for pair, epochs in by_pair.items():
            if len(epochs) >= settings.fewest_pulses:
                times = _epoch_times([epoch.trial for epoch in epochs], rate, settings)
                shortened += times[0] > min(settings.baseline[0], settings.spread_baseline[0]) + 2 / rate
                averages, counts, level = _average(epochs, names, times, settings)
                responses = detect(averages, times, settings)
                waves = np.array([np.interp(shown, times, wave) for wave in responses.waves], np.float32)
                found[pair] = (
                    Detections(responses.latency, responses.amplitude, responses.threshold, waves),
                    counts,
                    len(epochs),
                )
                levels.append(level)
    notes = [info("pulses-left-out", f"Left out, {fault}: {count} pulses.") for fault, count in left_out.items()]
    if few:
        text = f"Left out, with fewer than {settings.fewest_pulses} usable pulses: {listed(few)}."
        notes.append(warning("pairs-left-out", text))
    if not found:
        raise Unsuitable(" ".join([f"no pair has {settings.fewest_pulses} usable pulses.", *map(str, notes)]))
    if not _PLAUSIBLE_MICROVOLTS[0] < (level := float(np.median(levels))) < _PLAUSIBLE_MICROVOLTS[1]:
        raise Unsuitable(
            f"the background is {level:.3g} µV, so the file's unit is wrong and thresholds in µV mean nothing"
        )
    if shortened:
        text = f"Pulses follow each other closely, so the baseline is shortened for {shortened} pairs."
        notes.append(info("short-baseline", text))
    if rate < _LOWEST_RATE:
        text = (
            f"The sampling rate, {rate:g} Hz, is below {_LOWEST_RATE:g} Hz: the stimulus artefact can ring into the "
            "response window."
        )
        notes.append(warning("low-rate", text))
    return _result(found, names, shown, notes, settings)


def _fault(source: Source, trial: Trial, settings: Settings) -> str:
    if (
        trial.time + min(settings.baseline[0], settings.spread_baseline[0]) < 0
        or trial.time + settings.search_end + 2 / source.sfreq > source.duration
    ):
        return "at the edge of the file"
    if any((name,) not in source.members for name in trial.pair):
        return "on a contact that is not in the signal file"
    baseline = _free_before(trial) + min(settings.baseline[1], settings.spread_baseline[1])
    return (
        "too close to another pulse"
        if baseline < _SHORTEST_BASELINE or trial.gaps[1] < 2 * settings.response_window[1]
        else ""
    )


def _free_before(trial: Trial) -> float:
    return trial.gaps[0] - min(_SETTLING, trial.gaps[0] / 2)


def _epoch_times(trials: list[Trial], rate: float, settings: Settings) -> Array:
    start = max(min(settings.baseline[0], settings.spread_baseline[0]), -min(map(_free_before, trials)))
    stop = min(settings.search_end, *(trial.gaps[1] - 0.01 for trial in trials))
    return np.arange(np.ceil(start * rate), np.floor(stop * rate) + 1) / rate


def _average(epochs: list[_Epoch], names: list[str], times: Array, settings: Settings) -> tuple[Array, Array, float]:
    """The mean epoch of each contact, how many epochs it holds, and the background's SD."""
    total, counts, level = np.zeros((len(names), len(times))), np.zeros(len(names), int), 0.0
    for epoch in epochs:
        source, trial = epoch.source, epoch.trial
        pulse = round(trial.time * source.sfreq)
        first, last = (pulse + round(time * source.sfreq) for time in (times[0], times[-1]))
        data = epoch.file.read(source.rows, max(first, 0), last + 1)
        if data.shape[1] != len(times):
            own = (np.arange(max(first, 0), last + 1) - pulse) / source.sfreq
            data = np.array([np.interp(times, own, trace) for trace in data])
        with np.errstate(invalid="ignore"):
            spread = np.ptp(data, axis=1)
        usable = (
            np.isfinite(spread)
            & (spread > 0)
            & [name not in (*trial.pair, *trial.masked) for (name,) in source.members]
        )
        usable &= ~_clipped_or_copied(data[:, times < -0.05], source.settings.most_clipped)
        if usable.any():
            level = level or float(np.median(data[usable][:, times < -0.05].std(axis=1)))
            if settings.reference != "none":
                data[usable] -= data[usable][:, times < -0.05].mean(axis=1, keepdims=True)
                data -= (np.median if settings.reference == "median" else np.mean)(data[usable], axis=0)
        for row in np.flatnonzero(usable):
            place = names.index(source.members[row][0])
            total[place] += data[row]
            counts[place] += 1
    return total / np.maximum(counts, 1)[:, None], counts, level


def _clipped_or_copied(baseline: Array, most_clipped: float) -> Array:
    """Judged on the baseline, since the stimulus itself saturates sound channels."""
    extremes = (baseline == baseline.max(axis=1, keepdims=True)) | (baseline == baseline.min(axis=1, keepdims=True))
    firsts: dict[bytes, int] = {}
    copied = [firsts.setdefault(trace.tobytes(), row) != row for row, trace in enumerate(baseline)]
    return (extremes.sum(axis=1) > max(most_clipped * baseline.shape[1], 4)) | copied


def _result(
    found: dict[tuple[str, str], tuple[Detections, Array, int]],
    names: list[str],
    shown: Array,
    notes: list[Note],
    settings: Settings,
) -> Responses:
    measured = np.array([counts >= settings.fewest_pulses for _, counts, _ in found.values()])
    # A contact stimulated in every pair is never measured, yet sound.
    dead = (measured.sum(axis=0) == 0) & [any(name not in pair for pair in found) for name in names]
    lost = {name for name, is_dead in zip(names, dead, strict=True) if is_dead}
    pairs = np.array([not lost & set(pair) for pair in found])
    if lost:
        text = "Left out with their pairs, as flat, clipped, copied, not finite or always in an artefact"
        notes.append(warning("unusable-channels", f"{text}: {listed(sorted(lost))}."))
    if (~dead).sum() < 3 or not pairs.any():
        raise Unsuitable(" ".join(["no pair is left with a contact that could respond.", *map(str, notes)]))
    kept = [pair for pair, keep in zip(found, pairs, strict=True) if keep]
    detections, measured = [found[pair][0] for pair in kept], measured[pairs][:, ~dead]
    latency = np.where(measured, [pair.latency[~dead] for pair in detections], np.nan)
    return Responses(
        members=[(name,) for name in names if name not in lost],
        notes=notes,
        pairs=kept,
        pulses=[found[pair][2] for pair in kept],
        detected=np.where(measured, np.isfinite(latency), np.nan),
        latency=latency,
        amplitude=np.where(measured, [pair.amplitude[~dead] for pair in detections], np.nan),
        threshold=np.array([pair.threshold[~dead] for pair in detections]),
        waves=np.array([pair.waves[~dead] for pair in detections]),
        wave_times=shown,
    )


class StimulationNetwork(Computation[Settings, Runs, Responses]):
    name = "spes"
    result_type = Responses
    cost = 8.0
    compute = staticmethod(compute)

    def tasks(
        self, implantation: Implantation, settings: Settings, signals: SignalSettings
    ) -> list[Task[Runs, Responses]]:
        return stimulation_tasks(implantation, signals)


COMPUTATION = StimulationNetwork()
