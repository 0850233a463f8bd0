"""The paper's methods draw what they drew in the first release."""

import json

import pytest
from numpy.testing import assert_allclose

import phylobcg
from phylobcg.simulate.kinds import simulate
from tests.release.record import DATASETS, PAPER_FITS, STORED, numbers_of

DRAWS = json.loads((STORED / "draws.json").read_text())


@pytest.mark.parametrize("data", DATASETS)
@pytest.mark.parametrize("label", PAPER_FITS)
def test_a_seed_gives_the_released_draws(label, data):
    dataset = phylobcg.Dataset.open(STORED / f"{data}.npz")
    numbers = numbers_of(phylobcg.fit(dataset, **PAPER_FITS[label]))
    for name, released in DRAWS[f"{data}: {label}"].items():
        # CPUs round sums differently. One other random number would change the first digit.
        assert_allclose(numbers[name], released, rtol=1e-5, atol=1e-7, err_msg=name)


def test_a_seed_gives_the_released_simulation():
    released = phylobcg.Dataset.open(STORED / "absolute.npz")
    dataset, _ = simulate("dense", 2, taxa=10, samples=50)
    assert_allclose(dataset.abundance, released.abundance, rtol=1e-7)
    assert_allclose(dataset.tree_correlation, released.tree_correlation, atol=1e-9)
