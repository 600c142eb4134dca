"""Cross-validated ridge logistic regression.

A permutation test needs tens of thousands of tiny fits. They are solved side by side, since scikit-learn takes
milliseconds to set up each one. A test holds the predictions to scikit-learn's.
"""

import numpy as np
import scipy

from bids_ictohub.arrays import Array
from bids_ictohub.statistics.ranks import group_aucs

FOLDS = 5
# Newton's error is about the square of its last step.
_LAST_STEP, _MOST_STEPS = 1e-2, 50


def stratified_folds(outcome: Array, repeats: int, rng: np.random.Generator) -> Array:
    """`[fold, patient]`: who is held out. Each repeat deals the patients of either outcome evenly into the folds."""
    places = (outcome + rng.random((repeats, len(outcome)))).argsort(axis=1).argsort(axis=1)
    return (places[:, None] % FOLDS == np.arange(FOLDS)[:, None]).reshape(-1, len(outcome))


def standardised(columns: Array, held_out: Array) -> Array:
    """`[fold, patient, column]`, imputed with the mean and scaled to unit SD by each fold's training patients alone."""
    training, is_known = (~held_out).astype(float), np.isfinite(columns)
    # Taking one of its own values from each column keeps the sums below precise, and a constant exactly 0.
    values = np.where(is_known, columns - columns[is_known.argmax(axis=0), np.arange(columns.shape[1])], 0)
    counts = training @ is_known
    means = training @ values / np.maximum(counts, 1)
    squares = training @ values**2
    spread = squares - counts * means**2
    scales = np.sqrt(training.sum(axis=1, keepdims=True) / np.where(spread > 1e-12 * squares, spread, np.inf))
    return (values - means[:, None]) * scales[:, None] * is_known


def log_odds(features: Array, outcome: Array, held_out: Array, penalty: float) -> Array:
    """`[fold, patient]`, by a model of the training patients with a free intercept. `penalty` is 1 / C."""
    folds, patients, width = features.shape
    if width > patients:
        # Ridge sees only the patients' inner products, which as many columns as patients can hold.
        features = np.linalg.cholesky(features @ features.mT + 1e-8 * width * np.eye(patients))
    design = np.concatenate([np.ones((folds, patients, 1)), features], axis=2)
    columns = np.ascontiguousarray(design.mT)
    ridge = np.append(0, np.full(features.shape[2], penalty))
    training, weights, odds = ~held_out, np.zeros((folds, len(ridge), 1)), np.zeros((folds, patients))
    for _ in range(_MOST_STEPS):
        chances = scipy.special.expit(odds)
        gradient = columns @ (training * (outcome - chances))[..., None] - ridge[:, None] * weights
        curvature = (columns * (training * chances * (1 - chances))[:, None]) @ design + np.diag(ridge)
        step = np.linalg.solve(curvature, gradient)
        weights += step
        odds = (design @ weights)[..., 0]
        if np.abs(step).max() < _LAST_STEP:
            break
    return odds


def fold_aucs(features: Array, outcome: Array, held_out: Array, penalty: float) -> Array:
    """The AUC among each fold's held-out patients. Rounding lets patients with equal features tie."""
    odds = log_odds(features, outcome, held_out, penalty).round(7)
    return group_aucs(odds, held_out & (outcome == 1), held_out & (outcome == 0))
