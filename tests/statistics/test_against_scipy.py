"""The small calculations that a page does without SciPy, which takes a second to load."""

import numpy as np
import pytest
from scipy import spatial, stats
from scipy.cluster import hierarchy

from bids_ictohub.analyses.evaluating import per_contact
from bids_ictohub.anatomy.overlay import RADIUS, score_volume
from bids_ictohub.evaluation.focus import _support
from bids_ictohub.evaluation.onsets import average_linkage
from bids_ictohub.statistics.ranks import mean_ranks


@pytest.mark.parametrize("seed", range(10))
def test_ranks_with_ties(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(-4, 5, (3, 1 + 4 * seed)).astype(float)
    assert mean_ranks(values).tolist() == stats.rankdata(values, axis=1).tolist()
    gapped = np.append(values[0], np.nan)
    places = stats.rankdata(-gapped, method="max", nan_policy="omit")
    assert _support(gapped) == pytest.approx(-np.log(places / len(values[0])), nan_ok=True)


def test_average_linkage():
    rng, counts = np.random.default_rng(0), set()
    for _ in range(200):
        points = rng.random((rng.integers(3, 13), 6)) ** 5
        similarity, least = 1 - spatial.distance.cdist(points, points, "cosine"), rng.uniform(0.1, 0.9)
        members = np.arange(1, len(points))
        labels = hierarchy.fcluster(hierarchy.linkage(points[1:], "average", "cosine"), 1 - least, "distance")
        expected = sorted(members[labels == label].tolist() for label in set(labels))
        assert sorted(average_linkage(similarity, members.tolist(), least)) == expected
        counts.add(len(expected))
    assert counts >= {1, 2, 3, 4, 5}
    assert [average_linkage(np.ones((2, 2)), members, 1.0) for members in ([], [1], [0, 1])] == [[], [[1]], [[0, 1]]]


def test_where_balls_overlap_the_overlay_shows_the_nearest_contact():
    points, values = np.random.default_rng(0).uniform(-6, 6, (30, 3)), np.arange(1.0, 31)
    volume = score_volume(points, values)
    distances, nearest = spatial.KDTree(points).query(volume.world(np.argwhere(np.ones(volume.data.shape))))
    assert volume.data.ravel().tolist() == np.where(distances <= RADIUS, values[nearest], 0).tolist()


def test_a_contact_gets_the_mean_of_its_known_pairs():
    pairs, values = [("A1", "A2"), ("A2", "A3"), ("A3", "A4")], np.array([[1, 2], [4, np.nan], [np.inf, 8]])
    expected = [[4, 8], [2.5, 2], [np.nan, np.nan], [np.nan, 8]]
    np.testing.assert_array_equal(per_contact(pairs, values, ["A3", "A2", "B1", "A4"]), expected)
    assert np.isnan(per_contact(pairs, values[:, 0], ["B1"])).all()
