"""DTF networks through one seizure."""

from dataclasses import dataclass

import numpy as np

from bids_ictohub.analyses.dtf.settings import BANDS, Settings
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.measures.autoregression import bic_order, samples_needed, sliding_mvar
from bids_ictohub.measures.transfer_function import directed_transfer_function, weighted_transfer
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.signals.segment import Windows
from bids_ictohub.statistics.ranks import varies

# Channels whose mean is this much smaller than independent ones would give are on an average reference.
_AVERAGE_REFERENCE = 0.02


@dataclass(kw_only=True)
class Outflow(SeizureResult):
    order: int
    # Links kept in each window.
    links: int


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Outflow:
    rate = min(settings.rate, seizure.stretch.source.sfreq)
    grids = [np.arange(low, high + 1e-9) for low, high in (getattr(settings, band) for band in BANDS)]
    frequencies = np.unique(np.concatenate(grids))
    if frequencies[-1] > rate / 2:
        raise Unsuitable(f"a rate of {rate:g} Hz does not reach {frequencies[-1]:g} Hz")
    segment = seizure.stretch.read((settings.band[0], settings.band[1] if settings.low_pass else None), rate)
    count, notes = len(segment.members), list(segment.notes)
    if not segment.is_bipolar and segment.data.mean(axis=0).std() * count**0.5 < _AVERAGE_REFERENCE * np.median(
        segment.data.std(axis=1)
    ):
        # What is left of the mean is rounding noise, which the fit would amplify into links.
        segment = segment.average_referenced()
        notes.append(
            info(
                "average-reference",
                "The channels are on their average reference, so the model is the one of least norm.",
            )
        )
    windows = segment.windows(settings.window, settings.step)
    order = _order(windows, settings, notes)

    weights = np.array([np.isin(frequencies, grid) / len(grid) for grid in grids])
    kept = max(min(settings.links, int(settings.largest_share * count * (count - 1))), 1)
    total, outdegrees, networks = np.zeros((len(BANDS), count, count)), [], []
    for model in sliding_mvar(np.ascontiguousarray(segment.data), windows.starts, windows.length, order):
        flows = weighted_transfer(model, frequencies / segment.sfreq, weights)
        total += flows
        outdegrees.append([outdegree(flow, kept) for flow in flows])
        if keep_networks:
            networks.append(flows.astype(np.float32))

    result = Outflow(
        members=segment.members, times=windows.times, notes=notes, duration=seizure.duration, order=order, links=kept
    )
    for index, band in enumerate(BANDS):
        result.courses[f"outdegree_{band}"] = np.array(outdegrees)[:, index]
        result.nodes[f"outdegree_{band}"] = result.courses[f"outdegree_{band}"].mean(axis=0)
        result.matrices[band] = total[index] / len(windows)
        if keep_networks:
            result.networks[band] = np.array([flows[index] for flows in networks])
    result.nodes |= {f"activated_{band}": upper_cluster(result.nodes[f"outdegree_{band}"]) for band in BANDS}
    return result


def _order(windows: Windows, settings: Settings, notes: list[Note]) -> int:
    count = len(windows.data)
    order = settings.highest_order if settings.order == "bic" else settings.order
    if windows.length < samples_needed(count, order) + count:
        raise Unsuitable(
            f"a window of {windows.length} samples cannot fit order {order} on {count} channels; lengthen `window` "
            "under [dtf]"
        )
    if settings.order == "bic":
        sample = np.unique(np.linspace(0, len(windows) - 1, 5).astype(int))
        order = sorted(bic_order(windows[index], order) for index in sample)[len(sample) // 2]
        if order == settings.highest_order:
            notes.append(
                warning("model-order", f"BIC chose order {order}, its upper limit, as it does on low-passed data.")
            )
        else:
            notes.append(info("model-order", f"BIC chose order {order}."))
    if windows.length < 5 * count * order:
        text = (
            f"Each window has only {windows.length / (count * order):.1f} samples per coefficient, so links are noisy."
        )
        notes.append(warning("few-samples", text))
    return order


def outdegree(flow: Array, kept: int) -> Array:
    """Each source's outflow over the strongest `kept` links between different channels, over n − 1."""
    links = flow * (1 - np.eye(len(flow)))
    weakest = np.partition(links, -kept, axis=None)[-kept]
    return (links * (links >= weakest)).sum(axis=1) / (len(flow) - 1)


def upper_cluster(values: Array) -> Array:
    """The exact two-means split: true in the upper cluster, or all NaN if the values are equal."""
    if not varies(values):
        return np.full(len(values), np.nan)
    ordered, sizes = np.sort(values), np.arange(1, len(values))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (sizes * sizes[::-1])
    return values > ordered[between.argmax()]


class TransferFunctionOutdegree(SeizureComputation[Settings, Outflow]):
    name = "dtf"
    result_type = Outflow
    cost = 10.0
    compute = staticmethod(compute)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return 0.0, duration

    def rate(self, recorded: float, settings: Settings) -> float:
        return min(settings.rate, recorded)

    def warm_up(self) -> None:
        directed_transfer_function(np.random.default_rng(0).random((3, 64)), 100, [1, 2])


COMPUTATION = TransferFunctionOutdegree()
