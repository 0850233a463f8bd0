"""Taxa that are in a few of a few samples match each other exactly by chance."""

from itertools import permutations

import numpy as np
import pytest

from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.analysis.significance import least_p_values
from phylobcg.data.dataset import Dataset


def test_chance_matches_are_not_selected():
    """Each taxon is in 2 of 10 samples, so one pair in 90 has a rank correlation of 1."""
    rng, taxa = np.random.default_rng(0), 200
    abundance = rng.permuted(np.pad(rng.uniform(1, 9, (2, taxa)), [(0, 8), (0, 0)]), axis=0)
    names = [tuple(map(str, range(size))) for size in abundance.shape]
    layer = cooccurrence(Dataset(*names, abundance, abundance))
    assert np.sum(layer.correlation > 0.999) > 100
    assert not layer.selected(0.05).any()


@pytest.mark.parametrize("values", [[0, 0, 0, 0, 2, 5], [1, 2, 3, 4, 5], [-np.inf, -np.inf, -1, 0]])
def test_the_least_p_value_is_one_over_the_number_of_arrangements(values):
    with_gap = np.array([*values, np.nan])[:, None]
    assert least_p_values(with_gap) == pytest.approx([1 / len(set(permutations(values)))])
