"""Fragility through the onset of one seizure."""

import numpy as np

from bids_ictohub.analyses.fragility.settings import Settings
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.notes import warning
from bids_ictohub.statistics.ranks import column_means


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> SeizureResult:
    from bids_ictohub.measures.fragility import neural_fragility

    segment = seizure.stretch.read((settings.high_pass, None)).in_montage(settings.montage)
    windows = segment.windows(settings.window, settings.step)
    course = np.full(windows.clean.shape, np.nan)
    for index, clean, window in windows.clean_parts():
        course[index, clean] = neural_fragility(
            window, ridge=settings.ridge, points=settings.points, radius=settings.radius, z_score=settings.z_score
        )
    notes = list(segment.notes)
    if windows.length <= len(segment.channel_contacts):
        text = (
            f"With {windows.length} samples for {len(segment.channel_contacts)} channels, the model depends largely "
            "on the ridge penalty."
        )
        notes.append(warning("few-samples", text))
    return SeizureResult(
        channel_contacts=segment.channel_contacts,
        nodes={"fragility": column_means(course)},
        times=windows.times,
        courses={"fragility": course},
        notes=notes,
        duration=seizure.duration,
    )


class NeuralFragility(SeizureComputation[Settings, SeizureResult]):
    result_type = SeizureResult
    cost = 6.0
    compute = staticmethod(compute)

    def warm_up(self) -> None:
        from bids_ictohub.measures.fragility import neural_fragility

        neural_fragility(np.random.default_rng(0).random((3, 64)))


COMPUTATION = NeuralFragility()
