"""Planted centralities: the sign and value of every family of rows."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bids_ictohub.analyses.computing import Task
from bids_ictohub.analyses.evaluating import Case
from bids_ictohub.analyses.xcorr.cohort import group
from bids_ictohub.analyses.xcorr.compute import BINS, INDICES, Centrality, compute
from bids_ictohub.analyses.xcorr.patient import bin_table, categories, shifted_categories, summarise
from bids_ictohub.analyses.xcorr.quartiles import third_quartiles
from bids_ictohub.analyses.xcorr.settings import Settings
from bids_ictohub.dataset.records import Contact, Implantation
from bids_ictohub.derivatives.entry import Entry
from bids_ictohub.measures import Centralities
from bids_ictohub.signals.segment import Windows


def lead(courses, soz, bins, channel_contacts=None, count=12):
    contacts = {f"A{n}": Contact(f"A{n}", "A", n, (0, n), soz=n in soz) for n in range(count)}
    channel_contacts = channel_contacts or [(name,) for name in contacts]
    result = Centrality(channel_contacts=channel_contacts, courses=courses, bins=np.array(bins), duration=10)
    return Case(Implantation("", contacts), Settings(), [Task("xcorr", "", "", entry=Entry(result))])


@given(st.integers(0, 999), st.integers(0, 12), st.integers(1, 15))
def test_quartiles_of_many_groups_match_numpy(seed, windows, channels):
    rng = np.random.default_rng(seed)
    values, groups = rng.normal(size=(windows, channels)).round(1), rng.random((6, channels)) < 0.4
    values[rng.random(values.shape) < 0.1] = np.nan
    parts = [values[:, own][np.isfinite(values[:, own])] for own in groups]
    expected = [np.percentile(part, 75) if len(part) else np.nan for part in parts]
    np.testing.assert_allclose(third_quartiles(values, groups), expected, atol=1e-12)


def test_the_quartile_runs_over_windows_and_not_their_means():
    # The focal contact's mean is 2, below the others' 3, but it peaks in two windows of five.
    values = np.full((5, 12), 3.0)
    values[:, 0] = [5, 5, 0, 0, 0]
    case = lead(dict.fromkeys(INDICES, values), {0}, [1] * 5)
    ((_, table),) = bin_table(case, case.tasks[0])
    assert table.frame.iloc[1].tolist() == ["strength", "1", 5, 3, 3, "focal"]


@pytest.mark.parametrize("channel_contacts", [None, [(f"A{n}", f"A{n + 1}") for n in range(11)]])
def test_nearby_follows_the_turned_zone(channel_contacts):
    (found,) = shifted_categories(lead({}, {1, 2}, [], channel_contacts))
    for offset, own in enumerate(found):
        moved = lead({}, {(1 + offset) % 12, (2 + offset) % 12}, [], channel_contacts)
        assert own.tolist() == categories(moved, moved.results[0]).tolist()
    assert len(found) == 12


def test_a_bad_focal_contact_keeps_its_neighbours():
    (found,) = shifted_categories(lead({}, {0, 6}, [], [(f"A{n}",) for n in range(9) if n != 6]))
    assert found[0].tolist() == [0, 1, 1, 2, 1, 1, 1, 1]


def test_a_cohort_whose_zone_leads_in_strength_and_trails_in_closeness():
    # Strength falls along the lead during the seizure, and rises before and after it.
    strength = np.array([1, -1, -2, -3, -2, -1, 1])[:, None] * np.arange(1.0, 13)
    courses = dict.fromkeys(INDICES, strength) | {"closeness": -strength}
    patient = summarise(lead(courses, {0}, range(7)))
    # The zone wins only on the first contact: on the second, nearby has −1, −3 and −4, a quartile of −2 and a tie.
    assert patient.shifts("focal_wins_strength")[0] == 1 and np.isnan(patient.shifts("focal_wins_strength")[1])
    assert patient.metric("chance_focal_wins_strength") == pytest.approx(1 / 11)
    result = group([patient] * 4, Settings())
    rows = {(row.measure, row.unit): row for row in result.statistics}
    for category, index, expected in (
        ("focal", "strength", [0, 1, 1, 1, 1, 1, 0]),
        ("other", "strength", [1, 0, 0, 0, 0, 0, 1]),
        ("nearby", "strength", [0] * 7),
        ("focal", "closeness", [1, 0, 0, 0, 0, 0, 1]),
    ):
        assert [rows[f"{category}_wins_{index}_bin_{name}", "seizure"].effect for name in BINS] == expected
    assert rows["focal_wins_strength_bin_3", "seizure"].chance == pytest.approx(1 / 11)
    leading, trailing = (rows[f"focal_wins_{index}_above_chance", "patient"] for index in ("strength", "closeness"))
    assert (leading.test, leading.effect, trailing.effect) == ("shift", pytest.approx(10 / 11), pytest.approx(-1 / 11))
    # Four equal differences are as extreme as t gets, and the zone's losses say nothing.
    assert leading.p < 0.001 and leading.p_corrected == pytest.approx(4 * leading.p) and trailing.p == 1
    assert result.findings[0].here.replace("\xa0", " ").startswith("100 % of ictal bins by strength (chance 9 %")
    for unit in ("seizure", "patient"):
        found = [rows[f"correlation_strength_{other}", unit].effect for other in ("closeness", "eigenvector")]
        assert found == pytest.approx([-1, 1])


def test_the_indices_are_named_in_the_order_that_the_kernel_gives_them():
    assert Centralities._fields == INDICES


def test_the_score_is_corrected_and_raw_is_not(monkeypatch):
    def less_ten(window, **_):
        raw = window[:, 0] + np.arange(4)[:, None]
        return raw - 10, raw, np.ones((2, 2))

    monkeypatch.setattr("bids_ictohub.measures.cross_correlation.corrected_centralities", less_ten)
    data = np.array([[50.0, 1], [50, 2]])
    windows = Windows(data, np.arange(2), 1, np.array([-1.0, 1.0]), np.ones((2, 2), bool))
    segment = SimpleNamespace(channel_contacts=[(name,) for name in "ab"], notes=[], windows=lambda *_: windows)
    stretch = SimpleNamespace(read=lambda *_: SimpleNamespace(in_montage=lambda _: segment))
    nodes = compute(SimpleNamespace(duration=10, stretch=stretch), Settings(), np.random.default_rng(0), False).nodes
    assert (nodes["strength"].tolist(), nodes["raw_strength"].tolist()) == ([-9, -8], [1, 2])
    assert (nodes[INDICES[3]].tolist(), nodes[f"raw_{INDICES[3]}"].tolist()) == ([-6, -5], [4, 5])
