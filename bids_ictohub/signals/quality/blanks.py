"""Dropouts: times at which the recording holds one value, or none, on every channel."""

import numpy as np
import scipy

from bids_ictohub.dataset.records import Artefact
from bids_ictohub.signals.reading import Stretch

BLANK = "blank on all channels"
# The block's length in seconds, and how many channels are sampled.
_BLOCK, _SAMPLED = 0.1, 6


def dropouts(stretch: Stretch) -> list[Artefact]:
    """In seconds from its origin, with a block more on each side, which may be partly blank."""
    source = stretch.source
    first, last = (round((stretch.origin + time) * source.sfreq) for time in (stretch.earliest, stretch.latest))
    with source.open() as file:
        raw = file.read(source.rows[:: max(len(source.rows) // _SAMPLED, 1)], first, last)
    size = max(round(_BLOCK * source.sfreq), 8)
    blocks = raw[:, : raw.shape[1] // size * size].reshape(len(raw), -1, size)
    is_dead = ~np.isfinite(blocks).all(axis=2) | (blocks.min(axis=2) == blocks.max(axis=2))
    live = is_dead[~is_dead.all(axis=1)]
    runs = scipy.ndimage.find_objects(scipy.ndimage.label(live.all(axis=0))[0]) if len(live) > 1 else []
    start, step = first / source.sfreq - stretch.origin, size / source.sfreq
    return [
        Artefact(round(start + (run.start - 1) * step, 3), round(start + (run.stop + 1) * step, 3), source=BLANK)
        for (run,) in runs
    ]
