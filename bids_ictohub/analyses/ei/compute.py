"""The Epileptogenicity Index of one seizure."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from bids_ictohub.analyses.ei.about import too_little_before
from bids_ictohub.analyses.ei.settings import Settings
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import info, warning
from bids_ictohub.wording import hertz, listed

# A first detection this many seconds from the marked onset deserves a look.
_FAR_FROM_ONSET = 10.0
# Hertz over which a strong line leaks in a periodogram.
_MAINS_LEAK = 10.0
_NOTES_ON_DETECTIONS = ("passing-discharge", "hidden-discharge", "far-detection", "no-fast-discharge")


@dataclass(kw_only=True)
class Discharge(SeizureResult):
    # Whether any pair shows a fast discharge; without one there is no index.
    detected: bool


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Discharge:
    from bids_ictohub.measures.epileptogenicity import energy_ratio

    segment = seizure.stretch.read((None, None), highest=settings.high_band[1] + _MAINS_LEAK)
    segment = segment.in_montage(settings.montage, has_offsets=True)
    # Blank signal can cut the pre-ictal period shorter than it was planned.
    if reason := too_little_before(segment.start, settings):
        raise Unsuitable(reason)
    ratio = energy_ratio(
        segment.data,
        segment.sfreq,
        low=settings.low_band,
        high=settings.high_band,
        window=settings.window,
        step=settings.step,
    )
    times = np.round(ratio.times + segment.start, 3)
    half = settings.window / 2
    clean = np.array([segment.clean(time - half, time + half) for time in times]).T
    notes = list(segment.notes)
    if segment.sfreq / 2 < settings.high_band[1]:
        text = f"A recording at {segment.sfreq:g} Hz holds only part of {hertz(settings.high_band)}."
        notes.append(warning("low-rate", text))
    shown = np.where(clean, ratio.values, np.nan)
    result = Discharge(
        channel_contacts=segment.channel_contacts,
        times=times,
        courses={"energy_ratio": shown.T},
        notes=notes,
        duration=seizure.duration,
        detected=False,
    )
    return with_detections(result, searched_ratio(result, settings), settings)


def searched_ratio(result: Discharge, settings: Settings) -> Array:
    """`[pair, window]`. Flattening after the seizure raises the ratio too, so a window must end by the offset."""
    is_searched = result.times + settings.window / 2 <= result.duration + 1e-3
    return np.where(is_searched, result.courses["energy_ratio"].T, np.nan)


def with_detections(result: Discharge, ratio: Array, settings: Settings) -> Discharge:
    """All that depends on the two thresholds. scripts/figures/epileptogenicity.js does the same in the page."""
    from bids_ictohub.measures.epileptogenicity import (
        EnergyRatio,
        detect_changes,
        index_from_detections,
        without_passing_discharges,
    )

    times, shown = result.times, result.courses["energy_ratio"].T
    searched, passing = without_passing_discharges(
        EnergyRatio(ratio, times, settings.step), 0.0, settings.bias, settings.threshold, settings.quiet
    )
    detections = detect_changes(searched, settings.bias, settings.threshold)
    detected = detections >= 0
    detection_times = np.where(detected, times[detections], np.nan)
    notes = [note for note in result.notes if note.kind not in _NOTES_ON_DETECTIONS]
    if passing.any():
        pairs = listed(compress(result.channels, passing), 8)
        notes.append(info("passing-discharge", f"A discharge that ended before the onset is ignored in {pairs}."))
    if detected.any():
        index = index_from_detections(searched, detections, settings.averaged)
        # A pair that is marked from the onset on may have had a discharge unseen.
        index[~detected & ~np.isfinite(searched.values[:, times >= 0]).any(axis=1)] = np.nan
        if (hidden := detected & np.isnan(shown[np.arange(len(shown)), detections + 1])).any():
            pairs = listed(compress(result.channels, hidden), 8)
            text = f"The discharge of {pairs} begins inside a marked artefact, and is timed at that artefact's start."
            notes.append(warning("hidden-discharge", text))
        if abs(first := np.nanmin(detection_times)) > _FAR_FROM_ONSET:
            text = f"The first detection lies {first:.1f} s from the marked onset; check it, and the EI's thresholds."
            notes.append(warning("far-detection", text))
    else:
        index = np.full(len(detected), np.nan)
        text = "No fast discharge was detected, as happens with slow onsets, so there is no EI."
        notes.append(warning("no-fast-discharge", text))
    nodes = {"ei": index, "detection_time": detection_times}
    return replace(result, nodes=nodes, notes=notes, detected=bool(detected.any()))


class EpileptogenicityIndex(SeizureComputation[Settings, Discharge]):
    result_type = Discharge
    compute = staticmethod(compute)


COMPUTATION = EpileptogenicityIndex()
