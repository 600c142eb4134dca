"""The checks on what enters a detector."""

import numpy as np
from numpy.typing import ArrayLike

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import checked_window


def checked_trace(x: ArrayLike, clean: ArrayLike | None, min_samples: int, purpose: str) -> tuple[Array, Array]:
    """One channel as contiguous doubles, and a fresh mask of its clean samples."""
    trace = np.asarray(x)
    if trace.ndim != 1:
        raise ValueError(f"x has shape {trace.shape}; pass one channel, as a 1-D array.")
    if len(trace) < min_samples:
        raise ValueError(f"x has {len(trace)} samples but {purpose} needs at least {min_samples}. Pass a longer one.")
    mask = np.ones(len(trace), bool) if clean is None else np.array(clean, bool)
    if mask.shape != trace.shape:
        raise ValueError(f"clean has shape {mask.shape}; pass one flag for each of the {len(trace)} samples of x.")
    return checked_window(trace[None], min_samples, purpose)[0], mask
