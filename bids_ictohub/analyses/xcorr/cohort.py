"""The group results of Geier et al. 2015."""

import numpy as np

from bids_ictohub.analyses.evaluating import Finding, GroupResult, Summary
from bids_ictohub.analyses.xcorr.compute import BINS, INDICES
from bids_ictohub.analyses.xcorr.patient import CATEGORIES, INDEX_PAIRS, SeizureWins
from bids_ictohub.analyses.xcorr.settings import Settings
from bids_ictohub.statistics.inference import against_chance, bonferroni, describe
from bids_ictohub.statistics.ranks import column_means, known, mean
from bids_ictohub.wording import percent, shown


def group(patients: list[Summary[list[SeizureWins]]], settings: Settings) -> GroupResult:
    seizures: list[SeizureWins] = [one for patient in patients for one in patient.details]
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
    chances = np.array([patient.figure("chance_focal_wins") for patient in patients])
    focal = {index: np.array([patient.figure(f"focal_wins_{index}") for patient in patients]) for index in INDICES}
    rows += bonferroni(
        against_chance(f"focal_wins_{index}_above_chance", shares - chances, "share of ictal bins less chance")
        for index, shares in focal.items()
    )
    correlations = np.array([one.correlations for one in seizures])
    by_patient = np.array([column_means([one.correlations for one in patient.details]) for patient in patients])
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
            len(patients),
        ),
    ]
    return GroupResult(rows, findings)
