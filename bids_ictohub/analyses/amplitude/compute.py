"""Each channel's SD through one seizure."""

import numpy as np

from bids_ictohub.analyses.amplitude.settings import Settings
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.derivatives.result import SeizureResult

# Harmonics of mains above this many Hz add nothing to an SD, and each costs a filter.
_HIGHEST_MAINS = 200.0


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> SeizureResult:
    segment = seizure.stretch.read((settings.high_pass, None), highest=_HIGHEST_MAINS)
    spread = np.full(len(segment.members), np.nan)
    for channel, trace in enumerate(segment.data):
        if (clean := segment.clean_samples(channel)).any():
            spread[channel] = trace[clean].std()
    return SeizureResult(members=segment.members, nodes={"amplitude": spread}, duration=seizure.duration)


class Amplitude(SeizureComputation[Settings, SeizureResult]):
    name = "amplitude"
    result_type = SeizureResult
    cost = 0.3
    compute = staticmethod(compute)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return 0.0, duration


COMPUTATION = Amplitude()
