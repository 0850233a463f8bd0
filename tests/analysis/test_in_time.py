"""Co-occurrence, modules and their tests in series."""

from dataclasses import replace

import numpy as np
import pytest

from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.analysis.modules import find_modules
from phylobcg.analysis.traits import relate_traits
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.series import simulate_series, undeclared
from tests.analysis.tables import remembering, table, timed
from tests.chance import RARE, most_by_chance

DAYS = np.arange(150)


def guilds(rng):
    """Three of five columns each, among 30 that remember."""
    values = remembering(DAYS, np.full(33, 0.8), rng)
    values[:, :15] += 1.5 * np.repeat(values[:, 30:], 5, axis=1)
    return values[:, :30]


@pytest.mark.statistical
@pytest.mark.parametrize("design", ["series", "visits", "forgetting", "seasons"])
def test_independent_series_cooccur_only_if_their_times_are_ignored(design):
    sets = [simulate_series(design, i, samples=150, taxa=40, edges=False)[0] for i in range(8)]
    most = most_by_chance(len(sets), 0.05)
    assert sum(cooccurrence(dataset).selected(0.05).any() for dataset in sets) <= most
    assert sum(cooccurrence(undeclared(dataset)).selected(0.05).any() for dataset in sets) > most


def test_guilds_are_found_in_a_series_whatever_the_order_of_its_rows():
    rng = np.random.default_rng(0)
    dataset = timed(table(guilds(rng)), DAYS)
    found = []
    for own in dataset, with_samples(dataset, rng.permutation(150)):
        # Stray columns may make a small module too.
        modules = find_modules(own, cooccurrence(own)).modules[:3]
        assert sorted(sorted(m.members) for m in modules) == np.arange(15).reshape(3, 5).tolist()
        found.append([module.stability for module in modules])
    assert found[0] == pytest.approx(found[1]) and min(found[0]) > 0.6


def test_a_column_that_only_wanders_is_not_named_but_one_that_acts_is():
    rng = np.random.default_rng(0)
    values, wandering = guilds(rng), remembering(DAYS, np.full(30, 0.9), rng)
    values[:, :5] += 4 * wandering[:, :1]
    dataset = timed(table(values, **{f"c{i}": own for i, own in enumerate(wandering.T)}), DAYS)
    layer = cooccurrence(dataset)
    modules = find_modules(dataset, layer, resamples=0)
    named, ignoring = (
        {each.column for each in relate_traits(own, layer, modules).selected(RARE)}
        for own in (dataset, replace(dataset, times=()))
    )
    assert named == {"c0"} and len(ignoring) > 1
