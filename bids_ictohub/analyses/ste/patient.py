"""One patient's hubs, set against the resection."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from bids_ictohub.analyses.protocol import Case, Summary
from bids_ictohub.analyses.ste.compute import BINS, KINDS
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.implant.geometry import within_steps
from bids_ictohub.derivatives.inventory import SEIZURE
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.sheet import Sheet
from bids_ictohub.statistics.ranks import mean

# The hubs that each definition looks at, by the name of its figures.
DEFINITIONS = {
    **{f"{kind}_hub": (kind,) for kind in KINDS},
    **{f"{kind}_top_three": (kind, f"{kind}_second", f"{kind}_third") for kind in KINDS},
    **{f"{kind}_mean_hub": (f"{kind}_mean",) for kind in KINDS},
    **{f"betweenness_{moment}_hub": (f"betweenness_{moment}",) for moment in ("at_hub", "first", "last")},
}


@dataclass(frozen=True)
class SeizureHubs:
    """What the group needs of one seizure, by kind of hub."""

    channels: dict[str, int]
    bins: dict[str, int]
    # `[the hub or all channels, bin]`, over the hub's strength.
    courses: dict[str, Array]
    channel_count: int
    duration: float
    activity: float
    cut_short: bool
    windows: dict[str, int]


def hub_members(case: Case[Settings], kind: str) -> list[tuple[str, ...]]:
    return [result.members[hub["channel"]] for result in case.results if (hub := result.facts["hubs"][kind])]


def principal_hubs(case: Case[Settings], kind: str) -> list[tuple[str, ...]]:
    """The most frequent hub, or all that share that place."""
    counts = Counter(hub_members(case, kind))
    return [members for members, count in counts.items() if count == max(counts.values())]


def principal_distance(case: Case[Settings], one: str, other: str) -> float:
    """Where hubs tie for most frequent, the mean over all their combinations."""

    def centre(members: tuple[str, ...]) -> Array:
        return np.mean([case.implantation.contacts[name].position or (math.nan,) * 3 for name in members], axis=0)

    ends = product(principal_hubs(case, one), principal_hubs(case, other))
    return mean(math.dist(centre(a), centre(b)) for a, b in ends)


def summarise(case: Case[Settings]) -> Summary:
    near = within_steps(case.implantation, case.implantation.flagged("resected"), 1)
    resected = [case.flags(result.members, "resected") for result in case.results]
    zones = {
        "resected": (resected, "resected"),
        "resected_or_adjacent": (
            [
                np.where([bool(near & set(one)) for one in result.members], 1, flags)
                for result, flags in zip(case.results, resected, strict=True)
            ],
            "resected, or next to a resected contact on its lead",
        ),
        "in_soz": ([case.flags(result.members, "soz") for result in case.results], "in the onset zone"),
    }
    figures = {"seizures": (float(len(case.done)), "Seizures analysed")}
    for zone, (flags, words) in zones.items():
        figures[f"channels_{zone}"] = (
            mean(map(mean, flags)),
            f"Share of analysed channels {words}: the chance level",
        )
        for name, kinds in DEFINITIONS.items():
            if zone == "resected" or (kinds[0] + "_hub" == name and kinds[0] in KINDS):
                hits = [
                    own[hub["channel"]]
                    for result, own in zip(case.results, flags, strict=True)
                    for kind in kinds
                    if (hub := result.facts["hubs"][kind])
                ]
                figures[f"{name}_{zone}"] = (mean(hits), f"Share of seizures' {name.replace('_', ' ')} {words}")
    for kind in KINDS:
        hubs = hub_members(case, kind)
        leads = {case.implantation.contacts[members[0]].lead for members in hubs}
        for what, count in (("hubs", len(set(hubs))), ("leads", len(leads))):
            figures[f"{kind}_distinct_{what}"] = (
                count / len(hubs) if hubs else math.nan,
                f"Distinct {what} of the {kind}-hubs, per seizure",
            )
    for one, other in combinations(KINDS, 2):
        figures[f"{one}_{other}_distance"] = (
            principal_distance(case, one, other),
            f"Millimetres between the principal {one}- and {other}-hubs; the mean, where hubs tie",
        )
    return Summary(
        figures,
        [
            _seizure_hubs(result, bool(unit.seizure and unit.seizure.offset_source == "end of file"))
            for unit, result in case.done
        ],
    )


def _seizure_hubs(result: Result, cut_short: bool) -> SeizureHubs:
    hubs, bins = {kind: hub for kind in KINDS if (hub := result.facts["hubs"][kind])}, result.arrays["bins"]
    courses = {
        kind: np.array(
            [
                [mean(course[bins == number]) for number in range(1, BINS + 1)]
                for course in (result.courses[kind][:, hub["channel"]], result.courses[kind].mean(axis=1))
            ]
        )
        / hub["strength"]
        for kind, hub in hubs.items()
    }
    channels = {kind: hub["channel"] for kind, hub in hubs.items()}
    hub_bins = {kind: int(bins[hub["window"]]) for kind, hub in hubs.items()}
    return SeizureHubs(
        channels,
        hub_bins,
        courses,
        len(result.members),
        result.facts["duration"],
        result.facts["interictal_activity"],
        cut_short or result.facts["span"][1] < result.facts["duration"] - 1,
        {kind: hub["window"] for kind, hub in hubs.items()},
    )


def hub_sheet(cases: list[Case[Settings]]) -> Sheet:
    columns = {
        **SEIZURE,
        "kind": "in, out or total: the highest strength over channels and time. Then the second and third channel, the "
        "highest ictal mean, and the highest betweenness at the total hub's time and in the first and last window",
        "channel": "n/a if no channel leads",
        "time": "The window's centre, in seconds from onset",
        "strength": "Sum of relative explanation added; for betweenness, the share of shortest paths",
        "bin": "1-2 pre-ictal, 3-12 ictal, 13-14 post-ictal",
        "interictal_activity": "The seizure's mean absolute slope over both margins, in microvolts per second",
    }
    rows = []
    for unit, result in (item for case in cases for item in case.done):
        for kind, hub in result.facts["hubs"].items():
            time, number = (
                (result.times[hub["window"]], result.arrays["bins"][hub["window"]])
                if hub and hub["window"] is not None
                else (None, None)
            )
            channel, strength = (
                (result.channels[hub["channel"]], float(f"{hub['strength']:.6g}")) if hub else (None, None)
            )
            rows.append(
                (
                    unit.recordings[0],
                    unit.number,
                    kind,
                    channel,
                    time,
                    strength,
                    number,
                    result.facts["interictal_activity"],
                )
            )
    return Sheet(columns, rows)
