import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from bids_ictohub.measures import neural_fragility
from bids_ictohub.measures.fragility import perturbation_norms
from tests import twins
from tests.signals_made import mixed


@given(st.integers(0, 1000), st.sampled_from([(3, 250), (12, 125), (40, 30)]), st.booleans())
def test_equals_its_twin_in_any_unit(seed, shape, growing):
    x = mixed(*shape, seed) + growing * np.exp(np.linspace(0, 4, shape[1]))
    np.testing.assert_allclose(neural_fragility(x), twins.neural_fragility(x), atol=1e-6)
    np.testing.assert_allclose(neural_fragility(x * 1e-9), neural_fragility(x), atol=1e-6)


def test_norm_equals_a_direct_search():
    model = np.array([[0.6, -0.6, 0.1], [0.55, 0.6, 0.0], [0.1, -0.2, 0.4]])
    rng = np.random.default_rng(0)
    for column, norm in enumerate(perturbation_norms(model, 2000)):

        def excess(change, column=column):
            values = np.linalg.eigvals(model + np.outer(change, np.eye(3)[column]))
            return np.abs(values[values.real >= 0]).max(initial=0) - 1

        limit = {"type": "ineq", "fun": excess}
        fits = [optimize.minimize(lambda c: c @ c, rng.normal(size=3), constraints=limit) for _ in range(20)]
        assert norm == pytest.approx(min(np.sqrt(fit.fun) for fit in fits if excess(fit.x) > -1e-6), rel=2e-3)


def test_a_defective_model_falls_back_to_inverses():
    model = 0.5 * np.eye(4) + np.diag([0.3] * 3, 1)
    model[3, 0] = 1e-30
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(perturbation_norms(model)[:3], twins.perturbation_norms(model)[:3])


def test_a_nearly_unstable_node_is_the_most_fragile():
    rng = np.random.default_rng(1)
    model = np.diag([0.5, 0.5, 0.98, 0.5, 0.5]) + 0.01 * rng.standard_normal((5, 5))
    x = rng.standard_normal((5, 1000))
    for time in range(999):
        x[:, time + 1] += model @ x[:, time]
    fragility = neural_fragility(x)
    assert fragility.argmax() == 2 and fragility[2] > 0.9
