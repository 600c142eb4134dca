"""Transfer-entropy networks of one seizure, and their hubs."""

from dataclasses import dataclass

import numpy as np

from bids_ictohub.analyses.seizure import SeizureComputation, SeizureInputs
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import SeizureResult
from bids_ictohub.errors import Unsuitable
from bids_ictohub.notes import Note, warning
from bids_ictohub.signals.quality.marked import between_all_channels, on_all_channels
from bids_ictohub.signals.segment import Segment
from bids_ictohub.statistics.ranks import column_means, known, sole_maximum
from bids_ictohub.wording import listed

KINDS = ("in", "out", "total")
BINS, ICTAL_BINS = 14, range(3, 13)
# The out-hub is doubted unless it is among this many top-ranked contacts by corrected out-strength.
LEADERS = 3
_TURNS = (1 / 3, 1 / 2, 2 / 3)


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
    # Like the courses, the last two are NaN where a marked artefact takes the window out.
    bins: Array
    links: Array
    heterogeneity: Array


def compute(seizure: SeizureInputs, settings: Settings, rng: np.random.Generator, keep_networks: bool) -> Hubs:
    from bids_ictohub.measures.centrality import path_centralities
    from bids_ictohub.measures.symbolic_entropy import shifted_transfer_entropy

    segment = seizure.stretch.read(settings.band, settings.rate).in_montage(settings.montage)
    if segment.stop <= settings.shortest:
        raise Unsuitable(
            f"the signal ends {segment.stop:.1f} s into the seizure; this method needs more than "
            f"{settings.shortest:g} s"
        )
    segment = segment.with_clean_windows(settings.window, settings.step)
    windows, count = segment.windows(settings.window, settings.step), len(segment.channel_contacts)
    ictal = (windows.times >= 0) & (windows.times < seizure.duration)
    if ictal.any() and not windows.clean[ictal].any():
        raise Unsuitable("marked artefacts leave no window inside the seizure")
    # `[in or out, window, channel]`
    strengths, corrected = np.full((2, 2, len(windows), count), np.nan)
    links = np.full(len(windows), np.nan)
    kept = np.full((len(windows) if keep_networks else 0, count, count), np.nan, np.float32)
    moments: dict[str, tuple[Array, Array]] = {}
    highest = -np.inf
    for index, clean, window in windows.clean_parts():
        shifts = _TURNS if ictal[index] else ()
        flow, *shifted = shifted_transfer_entropy(window, shifts, settings.lag, settings.shuffles, rng)
        strengths[:, index, clean] = flow.sum(axis=0), flow.sum(axis=1)
        if shifted:
            excess = flow - np.mean(shifted, axis=0)
            corrected[:, index, clean] = excess.sum(axis=0), excess.sum(axis=1)
        links[index] = np.count_nonzero(flow)
        moments.setdefault("first", (flow, clean))
        moments["last"] = flow, clean
        if (peak := strengths[:, index, clean].sum(axis=0).max()) > highest:
            highest, moments["at_hub"] = peak, (flow, clean)
        if keep_networks:
            kept[index] = between_all_channels(flow, clean)

    courses = _by_kind(*strengths)
    nodes = {kind: np.nanmax(course, axis=0) for kind, course in courses.items()}
    nodes |= {f"{kind}_mean": column_means(course[ictal]) for kind, course in courses.items()}
    for moment in ("at_hub", "first", "last"):
        flow, clean = moments[moment]
        nodes[f"betweenness_{moment}"] = on_all_channels(path_centralities(flow)[1], clean)
    nodes |= {f"{kind}_corrected": column_means(course) for kind, course in _by_kind(*corrected).items()}
    hubs = _hubs(nodes, courses)
    return Hubs(
        channel_contacts=segment.channel_contacts,
        nodes=nodes,
        times=windows.times,
        courses=courses,
        matrices={"": between_all_channels(*moments["at_hub"])},
        networks={"": kept} if keep_networks else {},
        notes=[*segment.notes, *_doubts(hubs["out"], nodes["out_corrected"], segment.channel_contacts)],
        duration=seizure.duration,
        hubs=hubs,
        span=(segment.start, segment.stop),
        interictal_activity=_interictal_activity(segment, seizure.duration),
        bins=time_bins(windows.times, seizure.duration, settings.margin),
        links=links if np.isnan(links).any() else links.astype(int),
        heterogeneity=np.array([heterogeneity(known(row)) for row in courses["total"]]),
    )


def _by_kind(inflow: Array, outflow: Array) -> dict[str, Array]:
    return {"in": inflow, "out": outflow, "total": inflow + outflow}


def leaders(values: Array) -> list[int]:
    """The channels with the highest known values, from the top."""
    return [int(channel) for channel in np.argsort(-values, kind="stable")[:LEADERS] if np.isfinite(values[channel])]


def _doubts(out_hub: Hub | None, corrected: Array, channel_contacts: list[tuple[str, ...]]) -> list[Note]:
    leading = leaders(corrected)
    if out_hub is None or not leading or out_hub.channel in leading:
        return []
    names = ["-".join(contacts) for contacts in channel_contacts]
    text = (
        f"The out-hub, {names[out_hub.channel]}, is not among the top-ranked contacts by corrected out-strength "
        f"({listed(names[channel] for channel in leading)}). It may rank first only because of its own rhythmic "
        "activity, or one brief peak."
    )
    return [warning("doubtful-hub", text)]


def time_bins(times: Array, duration: float, margin: float) -> Array:
    """From 1 to 14: two pre-ictal bins, ten equal ictal ones, and two post-ictal ones."""
    edges = np.concatenate([[-margin / 2], np.linspace(0, duration, 11), [duration + margin / 2]])
    return np.searchsorted(edges, times, side="right") + 1


def heterogeneity(strengths: Array) -> float:
    """The mean absolute difference between two nodes' strengths, over their mean."""
    total = strengths.sum()
    return np.abs(strengths[:, None] - strengths).sum() / (len(strengths) - 1) / total if total else np.nan


def _interictal_activity(segment: Segment, duration: float) -> float:
    times = segment.times[1:]
    margins = (times < 0) | (times > duration)
    total, count = 0.0, 0
    for channel, trace in enumerate(segment.data):
        clean = segment.clean_samples(channel)
        slopes = np.abs(np.diff(trace))[margins & clean[1:] & clean[:-1]]
        total, count = total + slopes.sum(), count + len(slopes)
    return float(total * segment.sfreq / count) if count else np.nan


def peak_window(course: Array) -> int:
    return int(np.nanargmax(course)) // course.shape[1]


def _hubs(nodes: dict[str, Array], courses: dict[str, Array]) -> dict[str, Hub | None]:
    def hub(values: Array, course: Array | None = None, window: int | None = None) -> Hub | None:
        channel = sole_maximum(values)
        if channel is None:
            return None
        at = window if course is None else int(np.nanargmax(course[:, channel]))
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
    analysed = np.flatnonzero(np.isfinite(courses["total"]).any(axis=1)).tolist()
    for moment, window in (("at_hub", peak_window(courses["total"])), ("first", analysed[0]), ("last", analysed[-1])):
        hubs[f"betweenness_{moment}"] = hub(nodes[f"betweenness_{moment}"], window=window)
    return hubs


class TransferEntropyHubs(SeizureComputation[Settings, Hubs]):
    result_type = Hubs
    cost = 3.0
    compute = staticmethod(compute)

    def rate(self, recorded: float, settings: Settings) -> float:
        return settings.rate

    def warm_up(self) -> None:
        from bids_ictohub.measures.centrality import path_centralities
        from bids_ictohub.measures.symbolic_entropy import transfer_entropy

        path_centralities(transfer_entropy(np.random.default_rng(0).random((3, 64))))


COMPUTATION = TransferEntropyHubs()
