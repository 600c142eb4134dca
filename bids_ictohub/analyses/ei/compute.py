"""The Epileptogenicity Index of one seizure."""

from dataclasses import dataclass

import numpy as np

from bids_ictohub.analyses.ei.settings import Settings
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.measures.epileptogenicity import detect_changes, energy_ratio, index_from_detections
from bids_ictohub.notes import warning
from bids_ictohub.wording import hertz

# A first detection this many seconds from the marked onset deserves a look.
_FAR_FROM_ONSET = 10.0
# Hertz over which a strong line leaks in a periodogram.
_MAINS_LEAK = 10.0


@dataclass(kw_only=True)
class Discharge(SeizureResult):
    # Whether any pair shows a fast discharge; without one there is no index.
    detected: bool


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Discharge:
    segment = seizure.stretch.read((None, None), highest=settings.high_band[1] + _MAINS_LEAK).bipolar()
    if segment.start > -settings.window:
        raise Unsuitable("the index measures a change, and no signal is free before the onset")
    ratio = energy_ratio(
        segment.data,
        segment.sfreq,
        low=settings.low_band,
        high=settings.high_band,
        window=settings.window,
        step=settings.step,
    )
    times = np.round(ratio.times + segment.start, 3)
    detections = detect_changes(ratio, settings.bias, settings.threshold)
    detected = detections >= 0
    detection_times = np.where(detected, times[detections], np.nan)
    notes = list(segment.notes)
    if detected.any():
        index = index_from_detections(ratio, detections, settings.averaged)
        if abs(first := np.nanmin(detection_times)) > _FAR_FROM_ONSET:
            text = (
                f"The first detection lies {first:.1f} s from the marked onset; check it, and `bias` and `threshold`."
            )
            notes.append(warning("far-detection", text))
    else:
        index = np.full(len(detected), np.nan)
        text = "No fast discharge was detected, as in a slow onset, so there is no index."
        notes.append(warning("no-fast-discharge", text))
    if segment.sfreq / 2 < settings.high_band[1]:
        text = f"A recording at {segment.sfreq:g} Hz holds only part of {hertz(settings.high_band)}."
        notes.append(warning("low-rate", text))
    return Discharge(
        members=segment.members,
        nodes={"ei": index, "detection_time": detection_times},
        times=times,
        courses={"energy_ratio": ratio.values.T},
        notes=notes,
        duration=seizure.duration,
        detected=bool(detected.any()),
    )


class EpileptogenicityIndex(SeizureComputation[Settings, Discharge]):
    name = "ei"
    result_type = Discharge
    whole_seizure = False
    compute = staticmethod(compute)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return -settings.before, settings.after


COMPUTATION = EpileptogenicityIndex()
