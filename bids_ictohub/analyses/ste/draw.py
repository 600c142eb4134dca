"""The figures of the transfer-entropy analysis."""

from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.drawing import Drawing, Tests, TraceMark, channel_axis, per_seizure
from bids_ictohub.analyses.evaluating import Case, Summary, outcome_groups
from bids_ictohub.analyses.ste.cohort import with_quiet_margins
from bids_ictohub.analyses.ste.compute import BINS, KINDS, Hubs, leaders, peak_window
from bids_ictohub.analyses.ste.courses import binned_courses
from bids_ictohub.analyses.ste.patient import FLOWS, SeizureHubs, hub_members, principal_hubs, summarise
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.figures import channels
from bids_ictohub.figures.blocks import Block, Grid, Picture
from bids_ictohub.figures.canvas import BLUE, ORANGE, nothing, panels, picture
from bids_ictohub.figures.groups import DASHED, key, p_words, strip_key, strips
from bids_ictohub.statistics.ranks import known, mean
from bids_ictohub.wording import beside_chance, counted, listed, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HUB_TITLES = {"total": "Hub", "out": "Sending hub", "in": "Receiving hub"}
_HUB_SHAPES: dict[str, channels.Shape] = {"total": "star", "out": "triangle", "in": "circle"}
_SEIZURE: dict[str, dict[str, Any]] = {"the seizure": {"color": "#eeeeee", "lw": 9}}


class HubFigures(Drawing[Settings, Hubs, list[SeizureHubs]]):
    played = "total"

    def marks(self, result: Hubs) -> list[TraceMark]:
        return [
            TraceMark("hub", title, result.channel_contacts[hub.channel], float(result.times[hub.window]))
            for kind, title in _HUB_TITLES.items()
            if (hub := result.hubs[kind]) and hub.window is not None
        ]

    def section(self, case: Case[Settings, Hubs]) -> list[Block]:
        figure = summarise(case).metric
        zones = ("in_soz", "resected", "resected_or_adjacent")
        rows = [
            [
                kind,
                listed("-".join(channel_contacts) for channel_contacts in principal_hubs(case, kind)) or None,
                listed("-".join(channel_contacts) for channel_contacts in hub_members(case, kind)) or None,
                *(beside_chance(figure(f"{kind}_hub_{zone}"), figure(f"channels_{zone}")) for zone in zones),
            ]
            for kind in KINDS
        ]
        columns = [
            "hub",
            "principal",
            "by seizure",
            "in SOZ (chance)",
            "resected (chance)",
            "or adjacent (chance)",
        ]
        blocks: list[Block] = [
            Grid("Hubs", columns, rows, "The principal hub is the most frequent one; several names mean a tie.")
        ]
        distances = {f"{a} to {b}": figure(f"{a}_{b}_distance") for a, b in combinations(KINDS, 2)}
        if case.implantation.spaces:
            blocks.append(
                Grid(
                    "Distances between principal hubs, mm",
                    list(distances),
                    [list(distances.values())],
                    "Where hubs tie for most frequent, the mean over them.",
                )
            )
        return [blocks[0], *per_seizure(case, _seizure_figures), *blocks[1:], *_corrected_leaders(case)]

    def group_section(
        self, patients: list[Summary[list[SeizureHubs]]], settings: Settings, tests: Tests
    ) -> list[Block]:
        seizures = [seizure for patient in patients for seizure in patient.details]
        groups = (seizures, with_quiet_margins(seizures))
        bins = {
            kind: [[seizure.bins[kind] for seizure in group if kind in seizure.bins] for group in groups]
            for kind in KINDS
        }
        own = {f"{kind} strength": f"{kind}_hub" for kind in KINDS}
        flows = {flow.replace("_minus_", " − "): f"total_hub_{flow}" for flow in FLOWS}
        rise = (
            "The test is Wilcoxon's signed-rank test over patients of the hub's ictal against its pre-ictal strength."
        )
        return [
            _resected_shares(patients, tests),
            _hub_times(bins, tests),
            picture(
                _course_panels(patients, own, settings, tests),
                "Strength through the seizure",
                "Median and quartiles over seizures. Each hub is chosen for its strength, so it lies above the others "
                f"even in noise. {rise}",
            ),
            picture(
                _course_panels(patients, flows, settings, tests),
                "What the total hub sends and receives",
                "Median and quartiles over seizures. Where out − in is below 0, the hub receives more than it sends; "
                f"over all channels it is 0 by definition. {rise}",
            ),
        ]


def _corrected_leaders(case: Case[Settings, Hubs]) -> list[Block]:
    rows = []
    for task in case.tasks:
        result = task.result
        # Results of release 1 have none.
        if "out_corrected" in result.nodes:
            hub, names = result.hubs["out"], result.channels
            leading = (listed(names[at] for at in leaders(result.nodes[f"{kind}_corrected"])) for kind in KINDS)
            rows.append([task.title, names[hub.channel] if hub else None, *(text or None for text in leading)])
    columns = ["seizure", "out-hub", *(f"corrected {kind}" for kind in KINDS)]
    caption = "In descending order. A rhythmic contact can be the out-hub without driving any other."
    return [Grid("Top-ranked contacts by corrected strength", columns, rows, caption)] if rows else []


def _seizure_figures(case: Case[Settings, Hubs], task: Task[Any, Hubs]) -> list[Block]:
    result = task.result
    axis, total = channel_axis(case, result), result.courses["total"]
    marks = [
        channels.Mark(hub.channel, float(result.times[hub.window]), f"{kind} hub", shape)
        for kind, shape in _HUB_SHAPES.items()
        if (hub := result.hubs[kind])
    ]
    row_panels = [channels.time_map(result.times, total, result.duration, "total strength", marks=marks)]
    caption = (
        "Colour is the total transfer entropy that a contact sends and receives. White marks are the hubs, and "
        f"dashed lines the seizure's onset and offset. {channels.gaps_in(total)}"
    )
    if "out_corrected" in result.nodes:
        titles = {"out_mean": "out, uncorrected"} | {f"{kind}_corrected": f"{kind}, corrected" for kind in KINDS}
        row_panels += [channels.bars(result.nodes[measure], title) for measure, title in titles.items()]
        caption += (
            "Bars are means over the seizure. The correction for rhythmic activity subtracts the strength that "
            "remains when the source is circularly shifted in time, so an uncoupled contact lies near 0. "
        )
    hub, links = result.hubs["total"], result.matrices[""]
    when = f"the hub time, {result.times[peak_window(total)]:g} s"
    arrows = "Arrows are the 40 strongest links; the star is the total hub, red the SOZ and a black rim the resection."
    return [
        channels.figure(axis, row_panels, "Node strength", caption + channels.MARKS),
        channels.graph(axis, links, f"The network at {when}", arrows, hub.channel if hub else None),
        channels.figure(
            axis,
            [channels.matrix(axis, links, "relative explanation added")],
            f"Every link at {when}",
            f"Rows are sources and columns targets, so a bright row drives many channels. {channels.MARKS}",
        ),
    ]


def _resected_shares(patients: list[Summary[list[SeizureHubs]]], tests: Tests) -> Picture:
    figure, axes = panels(3, 3.5, sharey=True, bottom=1.05, gap=0.4)
    chances = [mean(values) for values in outcome_groups(patients, "channels_resected")]
    for own, kind in zip(axes, KINDS, strict=True):
        groups = dict(zip(("seizure-free", "others"), outcome_groups(patients, f"{kind}_hub_resected"), strict=True))
        strips(own, groups, "share of seizures with the hub resected")
        own.hlines(chances, [-0.45, 0.55], [0.45, 1.45], **DASHED)
        means = " against ".join(percent(mean(values)) for values in groups.values())
        own.set(title=f"{kind}-hub: mean {means}", xlabel=p_words(tests[f"{kind}_hub_resected", "patient"]))
        own.set(ylim=(-0.05, 1.05))
        own.label_outer()
    strip_key(figure, "patient", "chance: the resected share of channels")
    return picture(
        figure,
        "Hubs in the resection, by outcome",
        "A seizure's in-, out- and total hub is the channel that receives, sends or exchanges the most information. If "
        "hubs matter, they were resected more often in the patients who became seizure-free, as Zubler et al. found. "
        "The means are compared by permuting the outcomes, with Holm's correction over the three hubs, each counted "
        "with and without the contacts next to the resection.",
    )


def _time_axis(axes: Any, title: str, test: str) -> None:
    """Two bins lie before the seizure, ten in it and two after it."""
    axes.axvspan(2.5, 12.5, color="#eeeeee", zorder=0)
    axes.set_xticks([2.5, 5, 7.5, 10, 12.5], ["onset", "25 %", "50 %", "75 %", "offset"])
    axes.set(title=title, xlabel=f"time, as a share of the seizure\n{test}", xlim=(0.3, BINS + 0.7))


def _hub_times(bins: dict[str, list[list[int]]], tests: Tests) -> Picture:
    figure, axes = panels(3, 3.1, sharey=True, gap=0.4, bottom=1)
    for own, (kind, (everyone, quiet)) in zip(axes, bins.items(), strict=True):
        for values, colour, width in ((everyone, BLUE, 0.85), (quiet, ORANGE, 0.4)):
            counts = np.bincount(np.array(values, int), minlength=BINS + 1)[1:]
            own.bar(range(1, BINS + 1), counts, width, color=colour)
        test = f"between patients: {p_words(tests[f'{kind}_hub_bin', 'seizure'])}"
        _time_axis(own, f"{kind}-hub: n = {len(everyone)} seizures, {len(quiet)} quiet", test)
    axes[0].set_ylabel("seizures")
    axes[0].yaxis.get_major_locator().set_params(integer=True)
    key(figure, {"all seizures": {"color": BLUE, "lw": 7}, "quiet seizures": {"color": ORANGE, "lw": 4}, **_SEIZURE})
    return picture(
        figure,
        "When hubs occur",
        "The pre- and post-ictal periods have two bins each. Quiet seizures are those below the 75th percentile of "
        "interictal activity. The test is an ANOVA of whether patients with enough seizures differ in these times.",
    )


def _course_panels(
    patients: list[Summary[list[SeizureHubs]]], measures: dict[str, str], settings: Settings, tests: Tests
) -> "Figure":
    figure, axes = panels(3, 3.1, sharey=True, gap=0.4, bottom=1)
    sides = {
        "the hub": {"color": BLUE, "marker": "o", "ms": 3},
        "all channels": {"color": ORANGE, "marker": "s", "ms": 3},
    }
    for own, (title, measure) in zip(axes, measures.items(), strict=True):
        values = np.concatenate(binned_courses(patients, measure.removesuffix("_hub"), settings))
        if not len(values):
            nothing(own, f"no seizure lasts {settings.shortest_for_course:g} s")
            continue
        for side, look in enumerate(sides.values()):
            by_bin = map(known, values[:, side].T)
            low, middle, high = np.transpose(
                [np.percentile(seizures, [25, 50, 75]) if len(seizures) else [np.nan] * 3 for seizures in by_bin]
            )
            own.errorbar(range(1, BINS + 1), middle, [middle - low, high - middle], elinewidth=0.6, **look)
        rise = tests[f"{measure}_ictal_rise", "patient"]
        _time_axis(
            own, f"{title}: n = {len(values)} seizures", f"change in {counted(rise.n, 'patient')}: {p_words(rise)}"
        )
    axes[0].set_ylabel("share of the hub's peak")
    key(figure, sides | _SEIZURE)
    return figure


DRAWING = HubFigures()
