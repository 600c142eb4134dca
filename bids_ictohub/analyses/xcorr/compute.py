"""Cross-correlation networks through one seizure."""

from dataclasses import dataclass

import numpy as np

from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.analyses.xcorr.settings import BINS, ICTAL_BINS, Settings
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.notes import info
from bids_ictohub.statistics.ranks import column_means
from bids_ictohub.wording import listed

# In the order of `measures.Centralities`.
INDICES = ("strength", "closeness", "betweenness", "eigenvector")


@dataclass(kw_only=True)
class Centrality(SeizureResult):
    # Each window's place in `BINS`.
    bins: Array


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Centrality:
    from bids_ictohub.measures.cross_correlation import corrected_centralities

    segment = seizure.stretch.read(settings.band, settings.rate)
    segment = segment.referenced_to(settings.reference) if settings.reference else segment.in_montage(settings.montage)
    windows = segment.windows(settings.window, settings.window)
    bins = np.floor(windows.times / seizure.duration * ICTAL_BINS).astype(int) + 1
    ictal = (bins >= 1) & (bins <= ICTAL_BINS)
    count = len(segment.channel_contacts)
    corrected, raw = np.full((2, len(INDICES), len(windows), count), np.nan)
    total, counted = np.zeros((2, count, count))
    networks = np.full((len(windows) if keep_networks else 0, count, count), np.nan, np.float32)
    for index, clean, window in windows.clean_parts():
        own, uncorrected, matrix = corrected_centralities(
            window, surrogates=settings.surrogates, rounds=settings.rounds, rng=rng
        )
        corrected[:, index, clean], raw[:, index, clean], links = own, uncorrected, np.ix_(clean, clean)
        if ictal[index]:
            total[links] += matrix
            counted[links] += 1
        if keep_networks:
            networks[index][links] = matrix

    courses = {
        f"{prefix}{name}": values[place]
        for prefix, values in (("", corrected), ("raw_", raw))
        for place, name in enumerate(INDICES)
    }
    nodes = {name: column_means(course[ictal]) for name, course in courses.items()}
    notes = list(segment.notes)
    if empty := [name for number, name in enumerate(BINS) if number not in bins]:
        notes.append(info("empty-bins", f"No window falls in bin {listed(empty)}."))
    return Centrality(
        channel_contacts=segment.channel_contacts,
        nodes=nodes,
        times=windows.times,
        courses=courses,
        matrices={"": total / np.where(counted > 0, counted, np.nan)},
        networks={"": networks} if keep_networks else {},
        notes=notes,
        duration=seizure.duration,
        bins=bins,
    )


class CorrectedCentralities(SeizureComputation[Settings, Centrality]):
    result_type = Centrality
    cost = 15.0
    compute = staticmethod(compute)

    def rate(self, recorded: float, settings: Settings) -> float:
        return settings.rate

    def warm_up(self) -> None:
        from bids_ictohub.measures.cross_correlation import corrected_centralities

        corrected_centralities(np.random.default_rng(0).random((3, 40)), surrogates=1)


COMPUTATION = CorrectedCentralities()
