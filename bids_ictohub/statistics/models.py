"""Whether further columns improve a cross-validated model of the outcome."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
import scipy

from bids_ictohub.arrays import Array
from bids_ictohub.statistics.inference import Statistic, score_interval
from bids_ictohub.statistics.ranks import column_means
from bids_ictohub.statistics.ridge import FOLDS, fold_aucs, standardised, stratified_folds
from bids_ictohub.statistics.settings import EvaluationSettings


def model_test(
    name: str, outcome: Array, earlier: Array, added: Array, centres: Array, settings: EvaluationSettings, seed: int = 0
) -> Statistic:
    """The model of the `earlier` and `added` columns `[patient, column]`. Its one-sided p speaks of the added ones.

    Without earlier columns, permuting the added ones is the same as permuting the outcome. The `centres`, which are
    numbered from 0, are columns of every model, and patients are permuted only within them.
    """
    rng = np.random.default_rng(seed)
    held_out = stratified_folds(outcome, settings.model_repeats, rng)
    known = np.column_stack([earlier, np.eye(centres.max() + 1)[centres]]) if centres.any() else earlier
    kept = standardised(known, held_out)

    def aucs_with(columns: Array) -> Array:
        features = np.concatenate([kept, standardised(columns, held_out)], axis=2)
        return fold_aucs(features, outcome, held_out, settings.ridge_penalty)

    aucs, orders = aucs_with(added), _orders(centres, rng)
    nulls = _beyond(known, added, orders) if earlier.size else (added[order] for order in orders)
    # Besag and Clifford's rule: stop once so many permutations do as well that p cannot be small.
    enough, reached, draws = max(10, math.ceil(settings.alpha * (settings.model_permutations + 1))), 0, 0
    for columns in islice(nulls, settings.model_permutations):
        reached, draws = reached + int(aucs_with(columns).mean() >= aucs.mean() - 1e-9), draws + 1
        if reached == enough:
            break
    p = reached / draws if reached == enough else (reached + 1) / (draws + 1)
    area, free = float(aucs.mean()), int(outcome.sum())
    # Folds that all agree, as under perfect separation, would give an interval of no width.
    low, high = _interval(aucs) if np.ptp(aucs) else score_interval(area, free, len(outcome) - free)
    return Statistic(
        name, "permutation", "patient", len(outcome), area, p, ci_low=low, ci_high=high, note=f"{draws} permutations"
    )


def _orders(centres: Array, rng: np.random.Generator) -> Iterator[Array]:
    places = centres.argsort(kind="stable").argsort()
    while True:
        yield (centres + rng.random(len(centres))).argsort()[places]


def _beyond(known: Array, added: Array, orders: Iterator[Array]) -> Iterator[Array]:
    """The added columns, with only that part permuted which the known ones do not explain.

    Permuted whole, a column that merely repeats a useful covariate would turn into noise. Noise harms the model, so
    the column would seem to have added something.
    """
    known, added = (np.nan_to_num(columns - column_means(columns)) for columns in (known, added))
    design = np.column_stack([np.ones(len(known)), known / np.maximum(known.std(axis=0), 1e-300)])
    unexplained = np.eye(len(known)) - design @ np.linalg.pinv(design, 1e-8)
    residuals = unexplained @ added
    sizes = np.linalg.norm(residuals, axis=0)
    for order in orders:
        # Each draw relates to the known columns exactly as the observed columns do.
        moved = unexplained @ residuals[order]
        yield added - residuals + moved * sizes / np.maximum(np.linalg.norm(moved, axis=0), 1e-300)


def _interval(aucs: Array) -> tuple[float, float]:
    """Nadeau and Bengio's, which allows for the overlap of the folds' training sets."""
    half = scipy.stats.t.ppf(0.975, len(aucs) - 1) * math.sqrt((1 / len(aucs) + 1 / (FOLDS - 1)) * aucs.var(ddof=1))
    return max(0.0, float(aucs.mean() - half)), min(1.0, float(aucs.mean() + half))
