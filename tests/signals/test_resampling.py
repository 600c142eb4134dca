from fractions import Fraction

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import signal

from bids_ictohub.signals.filters import resample


@given(st.integers(1, 70), st.integers(1, 260), st.integers(2, 3000))
@example(25, 256, 2048)
@example(1, 4, 1001)
@example(2, 1, 3)
def test_equals_scipy(up, down, samples):
    data, ratio = 100 + np.random.default_rng(samples).standard_normal((3, samples)), Fraction(up, down)
    if ratio != 1:
        np.testing.assert_allclose(
            resample(data, ratio), signal.resample_poly(data, up, down, 1, padtype="edge"), 1e-12
        )
