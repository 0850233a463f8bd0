"""Each group's topology, on one footing."""

import networkx as nx
import numpy as np
import pytest

from phylobcg.analysis.between_groups.group_topology import (
    RANGES,
    GroupTopology,
    group_topology,
    measures,
)
from tests.analysis.groups import as_groups
from tests.analysis.tables import table, within_subjects


def guilds(sizes, strengths, rng):
    """Four guilds of five features, and each sample's group."""
    labels = np.repeat(np.arange(len(sizes)), sizes)
    shared = np.repeat(rng.normal(size=(len(labels), 4)), 5, axis=1)
    return shared * np.array(strengths)[labels, None] + rng.normal(size=shared.shape), labels


def test_the_measures_are_those_of_networkx():
    graph = nx.barbell_graph(4, 0)
    edges = 0.5 * nx.to_numpy_array(graph)
    edges[3, 4] = edges[4, 3] = -0.25
    modularity = nx.community.modularity(graph, [range(4), range(4, 8)])
    expected = [nx.density(graph), 12 / 13, 2 * 6.25 / 8, modularity, nx.transitivity(graph)]
    assert measures(edges) == pytest.approx(expected)


def test_more_samples_are_not_rewarded_but_a_stronger_network_is():
    values, labels = guilds((100, 800, 100), (0.5, 0.5, 2), np.random.default_rng(0))
    groups = as_groups(table(values, group=labels))
    found = group_topology(groups, 0)
    assert found.samples_used == 75
    # A margin is of a 95% interval, so that two of them are about four standard errors.
    assert (np.abs(found.estimate[0] - found.estimate[1]) <= 2 * np.hypot(*found.margin[:2])).all()
    assert {"density", "mean_strength", "clustering"} <= set(found.differing)
    assert found.estimate[2, 0] == pytest.approx((40 + 0.01 * 150) / 190, abs=0.02)
    assert np.array_equal(found.upper, group_topology(groups, 0).upper, equal_nan=True)


def test_a_difference_must_pass_its_own_margin_which_widens_with_more_groups():
    """Margins of 0.03 and 0.04 give the difference one of 0.05, and of 0.061 among three groups."""
    estimate = np.array([[0.5] * 5, [0.549, 0.551, 0.44, 0.43, np.nan], [0.5] * 5])
    margin = np.array([[0.03] * 5, [0.04] * 5, [0.03] * 5])
    assert GroupTopology(9, estimate[:2], margin[:2]).differing == list(RANGES)[1:4]
    assert GroupTopology(9, estimate, margin).differing == ["modularity"]


def test_fewer_gaps_are_not_rewarded():
    rng = np.random.default_rng(0)
    values, labels = guilds((400, 400), (0.5, 0.5), rng)
    values[(labels[:, None] == 1) & (rng.random(values.shape) < 0.5)] = np.nan
    assert group_topology(as_groups(table(values, group=labels)), 0).differing == []


def test_repeated_samples_of_a_subject_make_no_edges():
    values, subjects = within_subjects([10] * 24, np.full(30, 0.8), np.random.default_rng(0))
    found = group_topology(as_groups(table(values, subjects=subjects, group=subjects // 12)), 0)
    assert found.estimate[:, 0] == pytest.approx(0.01, abs=0.01)


def test_an_empty_graph_has_only_a_density_and_a_strength():
    found = group_topology(as_groups(table(np.ones((20, 3)), group=np.arange(20) // 10)), 0)
    defined = [name for name, value in zip(RANGES, found.upper[0], strict=True) if value == 0]
    assert defined == ["density", "mean_strength"] and np.isnan(found.estimate).sum() == 6
    assert found.differing == []


@pytest.mark.statistical
def test_the_intervals_cover_what_fresh_samples_give():
    rng = np.random.default_rng(0)

    def fresh(seed):
        values, labels = guilds((60, 120), (0.7, 0.7), rng)
        return group_topology(as_groups(table(values, group=labels)), seed)

    found = [fresh(seed) for seed in range(20)]
    truth = np.mean([each.estimate for each in found], axis=(0, 1))
    covered = np.mean([(each.lower <= truth) & (truth <= each.upper) for each in found], (0, 1))
    assert covered.min() >= 0.95 - 3 * np.sqrt(0.05 * 0.95 / 40)
