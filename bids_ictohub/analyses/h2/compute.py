"""h² networks before and around the onset of one seizure."""

import numpy as np

from bids_ictohub.analyses.h2.settings import Settings, preictal_bands
from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.measures.regression import nonlinear_correlation
from bids_ictohub.notes import warning
from bids_ictohub.statistics.ranks import relative

MEASURES = ("in", "out", "total", "out_minus_in", "out_over_in")


def band_name(band: tuple[float, float]) -> str:
    return f"{band[0]:g}_{band[1]:g}".replace(".", "p")


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> SeizureResult:
    bands = list(dict.fromkeys([*preictal_bands(settings), *settings.course_bands]))
    segments = [segment.bipolar() for segment in seizure.stretch.read_bands(bands, settings.rate)]
    available = min(-segments[0].start, settings.preictal)
    if available < min(settings.shortest_preictal, settings.preictal) - 0.01:
        raise Unsuitable(
            f"only {max(0, available):.1f} s are free before the onset; this method needs "
            f"{settings.shortest_preictal:g} s"
        )
    result = SeizureResult(members=segments[0].members, notes=list(segments[0].notes), duration=seizure.duration)
    if available < settings.preictal - 0.05:
        text = f"The pre-ictal window has {available:.1f} of {settings.preictal:g} s; shorter windows raise h²."
        result.notes.append(warning("short-window", text))

    def network(window: Array) -> tuple[Array, dict[str, Array]]:
        return links(
            *nonlinear_correlation(window, max_lag=round(settings.max_lag * settings.rate), bins=settings.bins)
        )

    for band, segment in zip(bands, segments, strict=True):
        name = band_name(band)
        if band in preictal_bands(settings):
            result.matrices[name.replace("_", "to")], strengths = network(segment.between(-settings.preictal, 0).data)
            for measure, values in strengths.items():
                result.nodes |= {f"{measure}_{name}": values, f"{measure}_{name}_relative": relative(values)}
        if band in settings.course_bands and segment.stop - segment.start >= settings.window + settings.step:
            windows = segment.between(-settings.margin, settings.margin).windows(settings.window, settings.step)
            matrices, by_window = zip(*map(network, windows), strict=True)
            result.times = windows.times
            result.courses |= {
                f"{measure}_{name}": np.array([one[measure] for one in by_window]) for measure in MEASURES
            }
            if keep_networks:
                result.networks[name.replace("_", "to")] = np.array(matrices, np.float32)
    result.nodes["total"] = result.nodes[f"total_{band_name(settings.headline_band)}"]
    return result


def links(h2: Array, lag: Array) -> tuple[Array, dict[str, Array]]:
    """The matrix of links, where one without a direction stands both ways, and the node strengths."""
    weight = np.maximum(h2, h2.T)
    # Positive where the row's channel is the earlier one.
    lead = np.triu(np.where(h2 >= h2.T, lag, -lag.T), 1)
    lead = lead - lead.T
    directed = weight * (lead > 0)
    inflow, outflow = directed.sum(axis=0), directed.sum(axis=1)
    ratio = outflow / np.where(inflow > 0, inflow, np.nan)
    return weight * (lead >= 0), dict(
        zip(MEASURES, (inflow, outflow, weight.sum(axis=1), outflow - inflow, ratio), strict=True)
    )


class PreictalSynchrony(SeizureComputation[Settings, SeizureResult]):
    name = "h2"
    result_type = SeizureResult
    cost = 4.0
    whole_seizure = False
    compute = staticmethod(compute)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return -max(settings.margin, settings.preictal), settings.margin

    def rate(self, recorded: float, settings: Settings) -> float:
        return settings.rate

    def warm_up(self) -> None:
        nonlinear_correlation(np.random.default_rng(0).random((3, 64)), max_lag=2)


COMPUTATION = PreictalSynchrony()
