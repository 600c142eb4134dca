"""Transfer-entropy networks of one seizure, and their hubs."""

from typing import Any

import numpy as np

from bids_ictohub.analyses.protocol import Context
from bids_ictohub.analyses.seizure import SeizureInputs
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import Result
from bids_ictohub.errors import Unsuitable
from bids_ictohub.measures import path_centralities, transfer_entropy
from bids_ictohub.signals.segment import Segment
from bids_ictohub.statistics.ranks import column_means, mean, sole_maximum

KINDS = ("in", "out", "total")
BINS, ICTAL_BINS = 14, range(3, 13)
_TRACE_STEPS = 700


def compute(seizure: SeizureInputs, settings: Settings, context: Context) -> Result:
    if seizure.duration <= settings.shortest:
        raise Unsuitable(
            f"the seizure lasts {seizure.duration:.1f} s; this method needs more than {settings.shortest:g} s"
        )
    segment = seizure.stretch.read(settings.band, settings.rate).median_referenced()
    if segment.stop <= settings.shortest:
        raise Unsuitable(
            f"the signal ends {segment.stop:.1f} s into the seizure; this method needs more than "
            f"{settings.shortest:g} s"
        )
    windows = segment.windows(settings.window, settings.step)
    strengths, links, kept = [], [], []
    first = at_hub = flow = np.zeros((len(segment.members),) * 2)
    for index in range(len(windows)):
        flow = transfer_entropy(windows[index], lag=settings.lag, shuffles=settings.shuffles, rng=context.rng)
        strengths.append((flow.sum(axis=0), flow.sum(axis=1)))
        links.append(np.count_nonzero(flow))
        first = first if index else flow
        at_hub = max(at_hub, flow, key=lambda matrix: (matrix.sum(axis=0) + matrix.sum(axis=1)).max())
        if context.keep_networks:
            kept.append(flow.astype(np.float32))

    inflow, outflow = np.moveaxis(np.array(strengths), 1, 0)
    courses = {"in": inflow, "out": outflow, "total": inflow + outflow}
    ictal = (windows.times >= 0) & (windows.times < seizure.duration)
    nodes = {kind: course.max(axis=0) for kind, course in courses.items()}
    nodes |= {f"{kind}_mean": column_means(course[ictal]) for kind, course in courses.items()}
    for moment, network in (("at_hub", at_hub), ("first", first), ("last", flow)):
        nodes[f"betweenness_{moment}"] = path_centralities(network)[1]
    result = Result(segment.members, nodes, windows.times, courses, {"": at_hub}, notes=list(segment.notes))
    result.arrays = {
        "bins": time_bins(windows.times, seizure.duration, settings.margin),
        "links": np.array(links),
        "heterogeneity": np.array([heterogeneity(row) for row in courses["total"]]),
        "envelope": _envelope(segment),
    }
    result.facts = {
        "duration": seizure.duration,
        "span": [segment.start, segment.stop],
        "interictal_activity": _interictal_activity(segment, seizure.duration),
        "hubs": _hubs(result),
    }
    result.networks = {"": np.array(kept)} if kept else {}
    return result


def time_bins(times: Array, duration: float, margin: float) -> Array:
    """From 1 to 14: two pre-ictal bins, ten equal ictal ones, and two post-ictal ones."""
    edges = np.concatenate([[-margin / 2], np.linspace(0, duration, 11), [duration + margin / 2]])
    return np.searchsorted(edges, times, side="right") + 1


def heterogeneity(strengths: Array) -> float:
    """The mean absolute difference between two nodes' strengths, over their mean."""
    total = strengths.sum()
    return np.abs(strengths[:, None] - strengths).sum() / (len(strengths) - 1) / total if total else np.nan


def _interictal_activity(segment: Segment, duration: float) -> float:
    slopes = sum(np.abs(np.diff(trace)) for trace in segment.data) * segment.sfreq / len(segment.data)
    times = segment.times[1:]
    return mean(np.asarray(slopes)[(times < 0) | (times > duration)])


def _envelope(segment: Segment) -> Array:
    edges = np.linspace(0, segment.data.shape[1], _TRACE_STEPS, endpoint=False).astype(int)
    return np.array([bound.reduceat(segment.data, edges, axis=1) for bound in (np.minimum, np.maximum)], np.float32)


def _hubs(result: Result) -> dict[str, dict[str, Any] | None]:
    """Each kind's channel, strength and, where it has one, window. `None` where no channel leads."""

    def hub(values: Array, course: Array | None = None, window: int | None = None) -> dict[str, Any] | None:
        channel = sole_maximum(values)
        if channel is None:
            return None
        at = window if course is None else int(course[:, channel].argmax())
        return {"channel": channel, "strength": float(values[channel]), "window": at}

    hubs = {kind: hub(result.nodes[kind], result.courses[kind]) for kind in KINDS}
    for kind in KINDS:
        rest, leader = result.nodes[kind].copy(), hubs[kind]
        for place in ("second", "third"):
            if leader:
                rest[leader["channel"]] = -1
                leader = hub(rest, result.courses[kind])
            hubs[f"{kind}_{place}"] = leader
        hubs[f"{kind}_mean"] = hub(result.nodes[f"{kind}_mean"])
    hub_window = int(result.courses["total"].max(axis=1).argmax())
    for moment, window in (("at_hub", hub_window), ("first", 0), ("last", len(result.times) - 1)):
        hubs[f"betweenness_{moment}"] = hub(result.nodes[f"betweenness_{moment}"], window=window)
    return hubs
