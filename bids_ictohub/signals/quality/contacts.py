"""Contacts that record little but the reference, and a reference that drowns them all."""

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.signals.quality.levels import Levels, median
from bids_ictohub.signals.segment import Segment


def own_share(segment: Segment, duration: float) -> Array:
    """Each contact's level less the common signal, over the median contact's.

    It is the higher of that before and during the seizure, so a contact that a seizure merely passes by is not low.
    The common signal is the mean or the median, whichever leaves less.
    """
    shares = []
    for referenced in (segment.average_referenced(), segment.median_referenced()):
        levels = Levels.of(referenced)
        parts = [part.usual()[0] for part in (levels.between(-np.inf, 0), levels.between(0, duration)) if len(part)]
        shares.append(np.fmax.reduce([part / median(part) for part in parts]))
    return np.fmin(*shares)


def common_share(segment: Segment) -> float:
    """The size of the common signal over that of the median contact's own, both by the median absolute value."""
    own = segment.median_referenced().data
    common = segment.data[0] - own[0]
    return float(np.median(np.abs(common)) / max(np.median(np.abs(own[:, ::4])), 1e-12))
