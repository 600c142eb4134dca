"""The figures of the corrected centralities."""

from typing import Any

import numpy as np

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.drawing import Drawing, Tests, channel_axis, per_seizure
from bids_ictohub.analyses.evaluating import Case, Summary
from bids_ictohub.analyses.xcorr.compute import BINS, INDICES, Centrality
from bids_ictohub.analyses.xcorr.patient import CATEGORIES, INDEX_PAIRS, SeizureWins, categories, summarise
from bids_ictohub.analyses.xcorr.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.figures import channels, curves
from bids_ictohub.figures.blocks import Block, Grid, Picture
from bids_ictohub.figures.canvas import BLUE, GREY, RED, nothing, panels, picture
from bids_ictohub.figures.groups import DASHED, correlation_matrix, key, p_words
from bids_ictohub.statistics.ranks import column_means, known
from bids_ictohub.statistics.shift import patient_p
from bids_ictohub.wording import counted, percent

CATEGORY_COLOURS = (RED, BLUE, GREY)


class CentralityFigures(Drawing[Settings, Centrality, list[SeizureWins]]):
    def section(self, case: Case[Settings, Centrality]) -> list[Block]:
        summary = summarise(case)
        rows = [
            [
                index,
                percent(summary.metric(f"focal_wins_{index}")),
                percent(summary.metric(f"chance_focal_wins_{index}")),
                patient_p(summary.shifts(f"focal_wins_{index}")),
            ]
            for index in INDICES
        ]
        table = Grid(
            "Ictal bins in which the SOZ is the most important category",
            ["index", "share of bins", "chance", "p"],
            rows,
            "The chance level is the mean over circular shifts of the SOZ labels along the contacts; p is the share "
            "of shifts in which the SOZ ranks first at least as often.",
        )
        return [table, *per_seizure(case, _seizure_figures)]

    def group_section(
        self, patients: list[Summary[list[SeizureWins]]], settings: Settings, tests: Tests
    ) -> list[Block]:
        seizures = [seizure for patient in patients for seizure in patient.details]
        wins = column_means([seizure.wins for seizure in seizures])
        chance = column_means([seizure.chance for seizure in seizures])
        correlations = column_means([seizure.correlations for seizure in seizures])
        means = dict(zip(INDEX_PAIRS, correlations, strict=True))
        caption = (
            f"Mean correlation of a contact's time courses, over {counted(len(seizures), 'seizure')} of "
            f"{counted(len(patients), 'patient')}. Near 1, two indices carry the same information. This is "
            "descriptive, and has no test."
        )
        agreement = correlation_matrix("Agreement between the indices", caption, INDICES, means)
        return [_win_figure(wins, chance, tests), agreement]


def _seizure_figures(case: Case[Settings, Centrality], task: Task[Any, Centrality]) -> list[Block]:
    result = task.result
    category, axis = categories(case, result), channel_axis(case, result)
    groups = [
        (name, category == place, colour)
        for place, (name, colour) in enumerate(zip(CATEGORIES, CATEGORY_COLOURS, strict=True))
    ]
    groups = [group for group in groups if group[1].any()] or [("all contacts", np.ones(len(category), bool), "black")]
    plots = []
    for index in INDICES:
        lines = []
        for name, chosen, colour in groups:
            top = int(np.flatnonzero(chosen)[np.nan_to_num(result.nodes[index][chosen]).argmax()])
            lines.append(curves.line(result.times, result.courses[index][:, top], name, colour, top))
        plots.append(curves.panel(lines, index, "seconds from onset", "", rules=(0, result.duration)))
    strength = result.courses["strength"]
    row_panels = [
        channels.time_map(result.times, strength, result.duration, "corrected strength"),
        *(channels.bars(result.nodes[index], index) for index in INDICES),
    ]
    caption = f"Above 0, a contact is more central than its spectrum alone explains. {channels.gaps_in(strength)}"
    return [
        channels.figure(axis, row_panels, "Centrality through the seizure", caption + channels.MARKS),
        curves.figure(
            axis, plots, "Each category's most central contact", "Dashed lines are the seizure's onset and offset."
        ),
    ]


def _win_figure(shares: Array, chance: Array, tests: Tests) -> Picture:
    figure, axes = panels(4, 3.4, sharey=True, gap=0.25, bottom=1.15)
    looks = [
        {"color": colour, "marker": marker, "ms": 3.5} for colour, marker in zip(CATEGORY_COLOURS, "osD", strict=True)
    ]
    for own, index, values, levels in zip(axes, INDICES, shares, chance, strict=True):
        if not len(known(values)):
            nothing(own, "SOZ unknown")
            continue
        for look, column, level in zip(looks, values.T, levels.T, strict=True):
            own.plot(column, **look)
            own.plot(level, **DASHED | {"color": look["color"]})
        own.set_xticks(range(len(BINS)), BINS)
        row = tests[f"focal_wins_{index}_above_chance", "patient"]
        count = max(tests[f"focal_wins_{index}_bin_{name}", "seizure"].n for name in BINS)
        label = f"fifth of the seizure\nfocal in {counted(row.n, 'patient')}:\n{p_words(row)}"
        own.set(title=f"{index}: n = {count} seizures", xlabel=label, ylim=(-0.03, 1.03))
    axes[0].set_ylabel("share of seizures")
    key(figure, {**dict(zip(CATEGORIES, looks, strict=True)), "chance, in each colour": DASHED})
    return picture(
        figure,
        "The most important category",
        "How often the contacts in the SOZ (focal), next to it or elsewhere have the highest third quartile. The "
        "chance level comes from circular shifts of the SOZ labels. The focal share of the ictal bins is tested by the "
        "shift test over patients, with Bonferroni's correction.",
    )


DRAWING = CentralityFigures()
