"""Ranks, permutation tests and corrections. A value that cannot be computed is NaN, with a reason."""
