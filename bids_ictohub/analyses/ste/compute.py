"""Transfer-entropy networks of one seizure, and their hubs."""

from dataclasses import dataclass

import numpy as np

from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.measures.centrality import path_centralities
from bids_ictohub.measures.symbolic_entropy import transfer_entropy
from bids_ictohub.signals.segment import Segment
from bids_ictohub.statistics.ranks import column_means, mean, sole_maximum

KINDS = ("in", "out", "total")
BINS, ICTAL_BINS = 14, range(3, 13)
_TRACE_STEPS = 700


@dataclass(frozen=True)
class Hub:
    channel: int
    strength: float
    # `None` for a hub of the whole seizure.
    window: int | None


@dataclass(kw_only=True)
class Hubs(SeizureResult):
    # By kind; `None` where no channel leads.
    hubs: dict[str, Hub | None]
    # Start and end of the signal that was used.
    span: tuple[float, float]
    interictal_activity: float
    # Per window: its bin from 1 to 14, its links above 0, and how unequal the nodes' strengths are.
    bins: Array
    links: Array
    heterogeneity: Array
    # `[lowest or highest, channel, step]` of the signal, for drawing.
    envelope: Array


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Hubs:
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
    for index, window in enumerate(windows):
        flow = transfer_entropy(window, lag=settings.lag, shuffles=settings.shuffles, rng=rng)
        strengths.append((flow.sum(axis=0), flow.sum(axis=1)))
        links.append(np.count_nonzero(flow))
        first = first if index else flow
        at_hub = max(at_hub, flow, key=lambda matrix: (matrix.sum(axis=0) + matrix.sum(axis=1)).max())
        if keep_networks:
            kept.append(flow.astype(np.float32))

    inflow, outflow = np.moveaxis(np.array(strengths), 1, 0)
    courses = {"in": inflow, "out": outflow, "total": inflow + outflow}
    ictal = (windows.times >= 0) & (windows.times < seizure.duration)
    nodes = {kind: course.max(axis=0) for kind, course in courses.items()}
    nodes |= {f"{kind}_mean": column_means(course[ictal]) for kind, course in courses.items()}
    for moment, network in (("at_hub", at_hub), ("first", first), ("last", flow)):
        nodes[f"betweenness_{moment}"] = path_centralities(network)[1]
    return Hubs(
        members=segment.members,
        nodes=nodes,
        times=windows.times,
        courses=courses,
        matrices={"": at_hub},
        networks={"": np.array(kept)} if keep_networks else {},
        notes=list(segment.notes),
        duration=seizure.duration,
        hubs=_hubs(nodes, courses),
        span=(segment.start, segment.stop),
        interictal_activity=_interictal_activity(segment, seizure.duration),
        bins=time_bins(windows.times, seizure.duration, settings.margin),
        links=np.array(links),
        heterogeneity=np.array([heterogeneity(row) for row in courses["total"]]),
        envelope=_envelope(segment),
    )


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


def _hubs(nodes: dict[str, Array], courses: dict[str, Array]) -> dict[str, Hub | None]:
    def hub(values: Array, course: Array | None = None, window: int | None = None) -> Hub | None:
        channel = sole_maximum(values)
        if channel is None:
            return None
        at = window if course is None else int(course[:, channel].argmax())
        return Hub(channel, float(values[channel]), at)

    hubs = {kind: hub(nodes[kind], courses[kind]) for kind in KINDS}
    for kind in KINDS:
        rest, leader = nodes[kind].copy(), hubs[kind]
        for place in ("second", "third"):
            if leader:
                rest[leader.channel] = -1
                leader = hub(rest, courses[kind])
            hubs[f"{kind}_{place}"] = leader
        hubs[f"{kind}_mean"] = hub(nodes[f"{kind}_mean"])
    hub_window = int(courses["total"].max(axis=1).argmax())
    for moment, window in (("at_hub", hub_window), ("first", 0), ("last", len(courses["total"]) - 1)):
        hubs[f"betweenness_{moment}"] = hub(nodes[f"betweenness_{moment}"], window=window)
    return hubs


class TransferEntropyHubs(SeizureComputation[Settings, Hubs]):
    name = "ste"
    result_type = Hubs
    cost = 2.0
    compute = staticmethod(compute)

    def span(self, duration: float, settings: Settings) -> tuple[float, float]:
        return -settings.margin, duration + settings.margin

    def rate(self, recorded: float, settings: Settings) -> float:
        return settings.rate

    def warm_up(self) -> None:
        path_centralities(transfer_entropy(np.random.default_rng(0).random((3, 64))))


COMPUTATION = TransferEntropyHubs()
