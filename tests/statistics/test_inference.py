from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from bids_ictohub.statistics.inference import Statistic, against_chance, bonferroni, by_outcome, holm, rank_sum
from bids_ictohub.statistics.ranks import auc, percentile_ranks, roc_curve, sole_maximum

SMALL = st.lists(st.integers(-4, 4), min_size=2, max_size=7)


def test_permutation_p_equals_a_count_by_hand():
    # Of the ten ways to pick two of (1, .5, .5, 0, 0), sums are 1.5 twice, 1 three times, .5 four times and 0 once.
    # The mean sum is .8, so 1.5 and 0 are at least as far from it as the observed 1.5.
    row = by_outcome("share", [1, 0.5], [0.5, 0, 0])
    assert (row.effect, row.p, row.p_one_sided) == pytest.approx((0.75 - 1 / 6, 0.3, 0.2))


def test_sampled_permutations_approach_the_exact_rank_test():
    first, second = np.random.default_rng(0).normal([[0.6], [0]], 1, (2, 15))
    row = by_outcome("auc", first, second, ranked=True)
    assert "draws" in row.note and row.ci_low < row.effect < row.ci_high
    assert row.p == pytest.approx(stats.mannwhitneyu(first, second, method="exact").pvalue, abs=0.005)


def test_separated_groups_get_an_interval_with_a_width():
    row = by_outcome("auc", [4, 5, 6], [1, 2, 3], ranked=True)
    assert (row.effect, row.p, row.ci_high) == (1, 0.1, 1) and 0.3 < row.ci_low < 0.7


@given(SMALL)
def test_signed_rank_equals_every_flip_of_signs(values):
    values = np.array([value for value in values if value] + [1, 3])
    expected = stats.wilcoxon(values, method=stats.PermutationMethod(n_resamples=np.inf)).pvalue
    assert against_chance("x", values, "").p == pytest.approx(expected)


@given(SMALL, SMALL)
def test_auc_equals_mann_whitney_and_the_area_under_the_curve(first, second):
    values, flags = np.array([*first, 9, *second], float), np.array([1] * (len(first) + 1) + [0] * len(second))
    expected = stats.mannwhitneyu([*first, 9], second).statistic / (len(first) + 1) / len(second)
    false, true = roc_curve(values, flags)
    assert auc(values, flags) == pytest.approx(expected) == np.trapezoid(true, false)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=8))
def test_corrections_equal_statsmodels(ps):
    rows = [Statistic("", "", "", 1, p=p) for p in [*ps, np.nan]]
    for correct, method in ((holm, "holm"), (bonferroni, "bonferroni")):
        # statsmodels collects garbage in every call, which takes a second in this process.
        with np.errstate(all="ignore"), mock.patch("gc.collect"):
            expected = multipletests(ps, method=method)[1]
        np.testing.assert_allclose([row.p_corrected for row in correct(rows)], [*expected, np.nan])


def test_ties_and_empty_groups_invent_nothing():
    assert sole_maximum(np.array([2.0, 1, 2])) is None and sole_maximum(np.array([np.nan, 1, 2])) == 2
    assert np.isnan(percentile_ranks(np.ones(4))).all() and np.isnan(auc(np.ones(4), np.array([1, 0, 0, 1])))
    for row in (by_outcome("x", [1], []), rank_sum("x", "seizure", [1, 1], [1], ""), against_chance("x", [1], "")):
        assert np.isnan(row.p) and row.note
