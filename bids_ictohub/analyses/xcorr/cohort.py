"""The group results of Geier et al. 2015."""

import numpy as np

from bids_ictohub.analyses.protocol import Finding, GroupResult, Member
from bids_ictohub.analyses.xcorr.categories import CATEGORIES, INDEX_PAIRS, SeizureWins
from bids_ictohub.analyses.xcorr.compute import BINS, INDICES
from bids_ictohub.analyses.xcorr.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.figures.blocks import Picture, percent, shown
from bids_ictohub.figures.canvas import BLUE, GREY, RED, nothing, panels, picture
from bids_ictohub.figures.groups import correlation_matrix
from bids_ictohub.statistics.inference import against_chance, bonferroni, describe
from bids_ictohub.statistics.ranks import column_means, known, mean

CATEGORY_COLOURS = (RED, BLUE, GREY)


def group(members: list[Member], settings: Settings) -> GroupResult:
    seizures: list[SeizureWins] = [one for member in members for one in member.summary.details]
    wins, chance = np.array([one.wins for one in seizures]), column_means([one.chance for one in seizures])
    rows = [
        describe(
            f"{CATEGORIES[category]}_wins_{INDICES[index]}_bin_{BINS[number]}",
            "seizure",
            wins[:, index, number, category],
            "share",
            float(chance[category]),
        )
        for index, number, category in np.ndindex(wins.shape[1:])
    ]
    chances = np.array([member.figure("chance_focal_wins") for member in members])
    focal = {index: np.array([member.figure(f"focal_wins_{index}") for member in members]) for index in INDICES}
    rows += bonferroni(
        against_chance(f"focal_wins_{index}_above_chance", shares - chances, "share of ictal bins less chance")
        for index, shares in focal.items()
    )
    correlations = np.array([one.correlations for one in seizures])
    by_patient = np.array([column_means([one.correlations for one in member.summary.details]) for member in members])
    for unit, values in (("seizure", correlations), ("patient", by_patient)):
        rows += [
            describe(f"correlation_{a}_{b}", unit, own, "Pearson correlation of time courses, mean over contacts")
            for (a, b), own in zip(INDEX_PAIRS, values.T, strict=True)
        ]
    means = dict(zip(INDEX_PAIRS, column_means(correlations), strict=True))
    findings = [
        Finding(
            "The onset zone was the most important category in only about 35 % of cases (52 patients).",
            f"{percent(mean(focal['strength']))} of ictal bins by strength (chance {percent(mean(chances))})"
            if len(known(chances))
            else "Not testable: needs an onset zone",
            len(known(chances)),
        ),
        Finding(
            "Strength, closeness and eigenvector centrality were strongly correlated; betweenness was less so.",
            "Strength with " + ", ".join(f"{other} {shown(means['strength', other])}" for other in INDICES[1:]),
            len(members),
        ),
    ]
    return GroupResult(rows, [_win_figure(column_means(wins), chance), _correlation_figure(means)], findings)


def _win_figure(shares: Array, chance: Array) -> Picture:
    figure, axes = panels(4, 2.7, sharey=True, gap=0.25)
    for own, index, values in zip(axes, INDICES, shares, strict=True):
        if not len(known(values)):
            nothing(own, "no onset zone")
            continue
        for category, colour, marker, column, level in zip(
            CATEGORIES, CATEGORY_COLOURS, "osD", values.T, chance, strict=True
        ):
            own.plot(column, marker=marker, ms=3.5, color=colour, label=category)
            own.axhline(level, color=colour, lw=0.8, ls="--")
        own.set_xticks(range(len(BINS)), BINS)
        own.set(title=index, xlabel="bin", ylim=(-0.03, 1.03))
        if own is axes[0]:
            own.set_ylabel("share of seizures")
            own.legend()
    return picture(
        figure,
        "The most important category",
        "How often each category has the highest third quartile; dashed lines are chance, given the categories' sizes.",
    )


def _correlation_figure(means: dict[tuple[str, str], float]) -> Picture:
    figure, (axes,) = panels(1, 2.2, left=1.2)
    correlation_matrix(axes, INDICES, means)
    return picture(
        figure,
        "Agreement between the indices",
        "Mean correlation of a contact's time courses; near 1, two indices tell the same.",
    )
