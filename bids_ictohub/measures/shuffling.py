"""NumPy's shuffle of many short rows, draw for draw, without its mispredicted branch for each rejected draw."""

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import kernel

_DRAWS_AT_ONCE = 2**16


def shuffled_orders(rows: int, length: int, rng: np.random.Generator) -> Array:
    """What `rng.permuted` makes of `rows` rows of 0 … length − 1. `length` is from 2 to 65536."""
    orders = np.tile(np.arange(length, dtype=np.uint16), (rows, 1))
    swapped = 0
    # Each swap takes a draw at least, so none is drawn in vain, and `rng` ends where NumPy would leave it.
    while left := rows * (length - 1) - swapped:
        swapped = _swap(orders, swapped, rng.integers(0, 2**32, min(left, _DRAWS_AT_ONCE), np.uint32))
    return orders


@kernel
def _swap(orders: Array, swapped: int, draws: Array) -> int:
    """Go on with Fisher-Yates after so many swaps, until the draws are used up; returns the new count."""
    steps, used = orders.shape[1] - 1, 0
    while used < len(draws):
        row, last, mask = orders[swapped // steps], steps - swapped % steps, 1
        while mask < last:
            mask = 2 * mask + 1
        swapped += last
        while last > mask // 2 and used < len(draws):
            draw = np.int64(draws[np.uint64(used)]) & mask
            here, there = np.uint64(last), np.uint64(min(draw, last))
            row[here], row[there] = row[there], row[here]
            last, used = last - (draw <= last), used + 1
        swapped -= last
    return swapped
