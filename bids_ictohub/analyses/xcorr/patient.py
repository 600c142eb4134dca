"""Which category of contacts is the most important in each time bin."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.evaluating import Case, Figure, Summary
from bids_ictohub.analyses.xcorr.compute import BINS, INDICES, Centrality
from bids_ictohub.analyses.xcorr.settings import Settings
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.implant.geometry import within_steps
from bids_ictohub.derivatives.table import Table
from bids_ictohub.statistics.ranks import column_means, mean, sole_maximum

CATEGORIES = ("focal", "nearby", "other")
INDEX_PAIRS = list(combinations(INDICES, 2))
_SHUFFLES = 2000


@dataclass(frozen=True)
class SeizureWins:
    # `[index, bin, category]`: third quartiles, and 1 for the winner; NaN where there is none.
    quartiles: Array
    wins: Array
    # How often each category wins when contacts are shuffled.
    chance: Array
    correlations: Array


def categories(case: Case[Settings, Centrality], result: Centrality) -> Array:
    """Each channel's place in `CATEGORIES`, or NaN where the onset zone is unknown."""
    near = within_steps(case.implantation, case.implantation.flagged("soz"), case.settings.nearby)
    focal = case.flags(result.members, "soz")
    outside = np.array([1 if near & set(members) else 2 for members in result.members])
    return np.where(focal == 1, 0, np.where(focal == 0, outside, np.nan))


def _quartiles(values: Array, category: Array) -> Array:
    """The third quartile of each category, along the last axis."""
    absent = np.full(values.shape[:-1], np.nan)
    parts = [values[..., category == place] for place in range(len(CATEGORIES))]
    return np.stack([np.percentile(part, 75, axis=-1) if part.shape[-1] else absent for part in parts], axis=-1)


def _course_correlation(one: Array, other: Array) -> float:
    """Pearson's correlation between two indices' time courses, averaged over the contacts where both vary."""
    one, other = one - one.mean(axis=0), other - other.mean(axis=0)
    norms = np.linalg.norm(one, axis=0) * np.linalg.norm(other, axis=0)
    return mean((one * other).sum(axis=0) / np.where((norms > 1e-15) & (len(one) > 2), norms, np.nan))


def seizure_wins(case: Case[Settings, Centrality], result: Centrality) -> SeizureWins:
    category, bins = categories(case, result), result.bins
    binned = np.array(
        [[column_means(result.courses[index][bins == number]) for number in range(len(BINS))] for index in INDICES]
    )
    quartiles = _quartiles(binned, category)
    wins, chance = np.full(quartiles.shape, np.nan), np.full(len(CATEGORIES), np.nan)
    if (category == 0).any() and (category > 0).any():
        for place in np.ndindex(quartiles.shape[:2]):
            if (winner := sole_maximum(quartiles[place])) is not None:
                wins[place] = np.eye(len(CATEGORIES))[winner]
        shuffled = _quartiles(np.random.default_rng(0).standard_normal((_SHUFFLES, len(category))), category)
        chance = np.bincount(np.nanargmax(shuffled, axis=1), minlength=len(CATEGORIES)) / _SHUFFLES
    correlations = np.array([_course_correlation(result.courses[a], result.courses[b]) for a, b in INDEX_PAIRS])
    return SeizureWins(quartiles, wins, chance, correlations)


def summarise(case: Case[Settings, Centrality]) -> Summary[list[SeizureWins]]:
    seizures = [seizure_wins(case, result) for result in case.results]
    figures = {
        f"focal_wins_{index}": Figure(
            mean(mean(one.wins[place, 1:-1, 0]) for one in seizures),
            f"Share of ictal bins in which the focal contacts lead in {index}",
        )
        for place, index in enumerate(INDICES)
    }
    figures["chance_focal_wins"] = Figure(
        mean(one.chance[0] for one in seizures),
        "That share when contacts are shuffled",
    )
    return Summary(figures, seizures)


def bin_table(case: Case[Settings, Centrality], task: Task[Any, Centrality]) -> Iterator[tuple[str, Table | bytes]]:
    found = seizure_wins(case, task.result)
    columns = {
        "index": "Surrogate-corrected centrality",
        "bin": "pre, five equal ictal bins, post",
        **dict.fromkeys(CATEGORIES, "Third quartile over this category's contacts of their means in the bin"),
        "most_important": "The category with the highest quartile; n/a if tied, or if the onset zone is unknown",
    }
    rows = [
        (
            INDICES[index],
            BINS[number],
            *found.quartiles[index, number],
            CATEGORIES[wins.argmax()] if (wins == 1).any() else None,
        )
        for index, number in np.ndindex(found.wins.shape[:2])
        for wins in [found.wins[index, number]]
    ]
    yield "bins.tsv", Table.of_rows(columns, rows)
