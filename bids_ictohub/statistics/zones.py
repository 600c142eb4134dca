"""How well scores separate a zone from the other contacts, with and without what baselines explain."""

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.statistics.ranks import mean_ranks, wins
from bids_ictohub.statistics.shift import shifted


def shifted_aucs(values: Array, zone: Array, baselines: Array | None = None) -> Array:
    """`[score, offset]`: the AUC of `values[score, contact]` for the 0/1 `zone`, under every circular shift.

    With `baselines[baseline, contact]` it is the adjusted AUC: the scores' ranks and the zone are both regressed on
    the baselines' ranks, and the zone's residual is shifted. A baseline's missing values take its middle rank.
    """
    count, inside = len(zone), zone.sum()
    design = [np.ones(count)]
    for baseline in () if baselines is None else baselines:
        known = np.isfinite(baseline)
        ranks = np.zeros(count)
        ranks[known] = mean_ranks(baseline[known]) - (known.sum() + 1) / 2
        design.append(ranks)
    explained = np.column_stack(design)
    # A value's wins over all contacts are its rank, less a half.
    targets = np.column_stack([zone, wins(values, np.ones(count, bool)).T])
    residuals = targets - explained @ np.linalg.lstsq(explained, targets, rcond=None)[0]
    # Rounding keeps a score that the baselines explain entirely at exactly 0.5.
    return np.round(0.5 + (shifted(residuals[:, 0]) @ residuals[:, 1:]).T / (inside * (count - inside)), 12)
