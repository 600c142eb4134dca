"""Each pair's outgoing h² links through the onset of one seizure. `evaluate.py` adds the Epileptogenicity Index."""

import numpy as np

from bids_ictohub.analyses.cei.settings import Settings
from bids_ictohub.analyses.h2.network import links, possible_links, strength
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import warning
from bids_ictohub.signals.quality.marked import between_all_channels
from bids_ictohub.statistics.ranks import column_means


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> SeizureResult:
    from bids_ictohub.measures.regression import nonlinear_correlation

    max_lag = round(settings.max_lag * settings.rate)
    if max_lag < 1 or round(settings.window * settings.rate) <= 2 * max_lag + settings.bins:
        raise Unsuitable("`max_lag` must be at least one sample, and well under half of `window`; change them in [cei]")
    segment = seizure.stretch.read(settings.band, settings.rate).in_montage(settings.montage)
    segment = segment.with_clean_windows(settings.window, settings.step)
    windows, count = segment.windows(settings.window, settings.step), len(segment.channel_contacts)
    networks = np.full((len(windows), count, count), np.nan, np.float32)
    course = np.full((len(windows), count), np.nan)
    possible = possible_links(segment.channel_contacts, settings.shared_contact_links)
    for index, clean, window in windows.clean_parts():
        h2, lag = nonlinear_correlation(window, max_lag=max_lag, bins=settings.bins)
        among_clean = possible[np.ix_(clean, clean)]
        outgoing = directed_links(h2, lag, among_clean, settings.threshold)
        networks[index] = between_all_channels(outgoing, clean)
        # A pair that can have no link has none, and keeps its EI.
        course[index, clean] = np.nan_to_num(strength(outgoing, among_clean))
    notes, times = list(segment.notes), windows.times[windows.clean.any(axis=1)]
    if 2 * (outside := np.count_nonzero((times < 0) | (times > seizure.duration))) >= len(times):
        text = (
            f"{outside} of {len(times)} windows lie outside the seizure, so the median outdegree does not describe it. "
            "For short seizures, lower `after`."
        )
        notes.append(warning("outside-seizure", text))
    return SeizureResult(
        channel_contacts=segment.channel_contacts,
        nodes={"outdegree": np.nanmedian(course, axis=0)},
        times=windows.times,
        courses={"outdegree": course},
        matrices={"": column_means(networks)},
        networks={"": networks} if keep_networks else {},
        notes=notes,
        duration=seizure.duration,
    )


def directed_links(h2: Array, lag: Array, possible: Array, threshold: float) -> Array:
    """1 where the source is the earlier of two linked channels."""
    is_linked = links(h2, lag, possible)[0] >= threshold
    # A link at zero lag stands both ways.
    return (is_linked & ~is_linked.T).astype(float)


class OutgoingLinks(SeizureComputation[Settings, SeizureResult]):
    result_type = SeizureResult
    cost = 1.5
    compute = staticmethod(compute)

    def rate(self, recorded: float, settings: Settings) -> float:
        return settings.rate

    def warm_up(self) -> None:
        from bids_ictohub.measures.regression import nonlinear_correlation

        nonlinear_correlation(np.random.default_rng(0).random((3, 64)), max_lag=2)


COMPUTATION = OutgoingLinks()
