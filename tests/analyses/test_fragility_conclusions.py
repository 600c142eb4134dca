"""The fragility score of a simulated network, from its signal to the table of scores."""

import mne
import numpy as np
import pytest
from scipy import signal

import bids_ictohub


def test_the_contact_nearest_to_instability_scores_highest():
    noise = np.random.default_rng(0).standard_normal((8, 5000))
    # Each two contacts are one resonator at 40 Hz, and the second is barely damped.
    poles = np.where(np.arange(4) == 1, 0.98, 0.5) * np.exp(2j * np.pi * 40 / 500)
    rings = [
        signal.lfilter([1], [1, -pole], row) for pole, row in zip(poles, noise[::2] + 1j * noise[1::2], strict=True)
    ]
    data = np.array([part for ring in rings for part in (ring.real, ring.imag)])
    raw = mne.io.RawArray(data * 5e-5, mne.create_info([f"A{at}" for at in range(1, 9)], 500, "seeg"), verbose="error")
    found = bids_ictohub.analyse(raw, onset=3, offset=9, analyses=["fragility"])
    scores = found.scores["fragility"]
    assert scores[["A3", "A4"]].min() > 0.7 > scores.drop(["A3", "A4"]).max()
    means = found.courses["fragility"].groupby("name")["fragility"].mean()
    assert scores.to_dict() == pytest.approx(means.to_dict(), abs=1e-5)
