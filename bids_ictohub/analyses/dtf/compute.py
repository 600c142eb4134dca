"""DTF networks through one seizure."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from bids_ictohub.analyses.dtf.settings import BANDS, Settings
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import Note, info, warning
from bids_ictohub.signals.quality.marked import between_all_channels
from bids_ictohub.signals.segment import Segment, Windows
from bids_ictohub.statistics.ranks import column_means, varies

# Channels whose mean is this much smaller than independent ones would give are on an average reference.
_AVERAGE_REFERENCE = 0.02


@dataclass(kw_only=True)
class Outflow(SeizureResult):
    order: int
    # Links kept in each window that has all channels.
    links: int


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Outflow:
    from bids_ictohub.measures.transfer_function import weighted_transfer

    rate = min(settings.rate, seizure.stretch.source.sfreq)
    grids = [np.arange(low, high + 1e-9) for low, high in (getattr(settings, band) for band in BANDS)]
    frequencies = np.unique(np.concatenate(grids))
    if frequencies[-1] > rate / 2:
        raise Unsuitable(f"a rate of {rate:g} Hz does not reach {frequencies[-1]:g} Hz")
    segment = seizure.stretch.read((settings.band[0], settings.band[1] if settings.low_pass else None), rate)
    segment, notes = _montage(segment, seizure.silent, settings)
    windows, count = segment.windows(settings.window, settings.step), len(segment.channel_contacts)
    order = _order(windows, settings, notes)

    weights = np.array([np.isin(frequencies, grid) / len(grid) for grid in grids])
    total, together = np.zeros((len(BANDS), count, count)), np.zeros((count, count))
    outdegrees = np.full((len(BANDS), len(windows), count), np.nan)
    networks = np.full((len(BANDS), len(windows) if keep_networks else 0, count, count), np.nan, np.float32)
    for index, clean, model in _models(windows, order):
        flows, present = weighted_transfer(model, frequencies / segment.sfreq, weights), int(clean.sum())
        # Over the whole montage's n − 1, or a window with few clean channels would outweigh the others.
        share, kept = (present - 1) / (count - 1), _kept_links(present, settings)
        outdegrees[:, index, clean] = [share * outdegree(flow, kept) for flow in flows]
        flows, both = between_all_channels(flows, clean), np.outer(clean, clean)
        np.add(total, flows, out=total, where=both)
        together += both
        if keep_networks:
            networks[:, index] = np.where(both, flows, np.nan)

    result = Outflow(
        channel_contacts=segment.channel_contacts,
        times=windows.times,
        notes=notes,
        duration=seizure.duration,
        order=order,
        links=_kept_links(count, settings),
    )
    for index, band in enumerate(BANDS):
        result.courses[f"outdegree_{band}"] = outdegrees[index]
        result.nodes[f"outdegree_{band}"] = column_means(outdegrees[index])
        result.matrices[band] = total[index] / np.where(together > 0, together, np.nan)
        if keep_networks:
            result.networks[band] = networks[index]
    result.nodes |= {f"activated_{band}": upper_cluster(result.nodes[f"outdegree_{band}"]) for band in BANDS}
    return result


def _montage(segment: Segment, silent: tuple[str, ...], settings: Settings) -> tuple[Segment, list[Note]]:
    notes = []
    is_averaged = settings.montage == "average" and not segment.is_bipolar
    if is_averaged or (settings.montage == "recorded" and _on_average_reference(segment)):
        # What is left of the mean is rounding noise, which the fit would amplify into links.
        segment = segment.average_referenced()
        text = (
            "The channels are on their average reference, so the model is singular and the minimum-norm solution is "
            "used."
        )
        notes.append(info("average-reference", text))
    is_silent = np.array(["-".join(contacts) in silent for contacts in segment.channel_contacts])
    segment = segment.without(
        is_silent, "silent-left-out", "near-flat, since the reference would make them look like sources"
    )
    segment = segment.in_montage(settings.montage).with_clean_windows(settings.window, settings.step)
    return segment, [*segment.notes, *notes]


def _on_average_reference(segment: Segment) -> bool:
    if segment.is_bipolar:
        return False
    # By the second, since a bridged artefact no longer sums to 0, and the high-pass spreads that as a slow drift.
    second = round(segment.sfreq)
    parts = np.array_split(segment.data, max(segment.data.shape[1] // second, 1), axis=1)
    if segment.artefacts:
        clean = np.all([segment.clean_samples(channel) for channel in range(len(segment.data))], axis=0)
        masks = np.array_split(clean, len(parts))
        parts = [part for part, mask in zip(parts, masks, strict=True) if mask.all()] or parts
    common = np.median([part.mean(axis=0).std() for part in parts]) * len(segment.data) ** 0.5
    return bool(common < _AVERAGE_REFERENCE * np.median([part.std(axis=1) for part in parts]))


def _kept_links(count: int, settings: Settings) -> int:
    return max(min(settings.links, int(settings.largest_share * count * (count - 1))), 1)


def _models(windows: Windows, order: int) -> Iterator[tuple[int, Array, Array]]:
    """Each clean window's index, channels and model. The fit slides along each run of windows with equal channels."""
    from bids_ictohub.measures.autoregression import sliding_mvar

    for _, indices in groupby(range(len(windows)), lambda index: windows.clean[index].tobytes()):
        run = list(indices)
        clean, starts = windows.clean[run[0]], windows.starts[run]
        if clean.any():
            signal = windows.of_channels(windows.data[:, starts[0] : starts[-1] + windows.length], clean)
            models = sliding_mvar(np.ascontiguousarray(signal), starts - starts[0], windows.length, order)
            for index, model in zip(run, models, strict=True):
                yield index, clean, model


def _order(windows: Windows, settings: Settings, notes: list[Note]) -> int:
    from bids_ictohub.measures.autoregression import bic_order, samples_needed

    count = len(windows.data)
    order = settings.highest_order if settings.order == "bic" else settings.order
    if windows.length < samples_needed(count, order) + count:
        raise Unsuitable(
            f"a window of {windows.length} samples cannot fit order {order} on {count} channels; lengthen `window` "
            "under [dtf]"
        )
    if settings.order == "bic":
        usable = np.flatnonzero(windows.clean.any(axis=1))
        sample = usable[np.unique(np.linspace(0, len(usable) - 1, 5).astype(int))]
        parts = (windows.of_channels(windows[index], windows.clean[index]) for index in sample)
        order = sorted(bic_order(part, order) for part in parts)[len(sample) // 2]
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
    result_type = Outflow
    cost = 7.0
    compute = staticmethod(compute)

    def rate(self, recorded: float, settings: Settings) -> float:
        return min(settings.rate, recorded)

    def warm_up(self) -> None:
        from bids_ictohub.measures.transfer_function import directed_transfer_function

        directed_transfer_function(np.random.default_rng(0).random((3, 64)), 100, [1, 2])


COMPUTATION = TransferFunctionOutdegree()
