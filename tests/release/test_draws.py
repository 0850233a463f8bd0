"""The paper's methods draw what they drew in every release. The adaptive one need not."""

import pytest
from numpy.testing import assert_allclose

import phylobcg
from phylobcg.simulate.kinds import simulate
from tests.release.checks import RELEASES, read_json
from tests.release.recording import draw

pytestmark = pytest.mark.fixed_seeds
DRAWS = {
    (name, fit): numbers
    for name, release in RELEASES.items()
    for fit, numbers in read_json(release.STORED / "draws.json").items()
}


@pytest.mark.parametrize(("release", "fit"), DRAWS)
def test_a_seed_gives_the_released_draws(release, fit):
    numbers = draw(RELEASES[release].STORED, *fit.split(": "))
    for name, released in DRAWS[release, fit].items():
        # CPUs round sums differently. One other random number would change the first digit.
        assert_allclose(numbers[name], released, rtol=1e-5, atol=1e-7, err_msg=name)


def test_a_seed_gives_the_released_simulation():
    released = phylobcg.Dataset.open(RELEASES["first"].STORED / "absolute.npz")
    dataset, _ = simulate("dense", 2, taxa=10, samples=50)
    assert_allclose(dataset.abundance, released.abundance, rtol=1e-7)
    assert_allclose(dataset.tree_correlation, released.tree_correlation, atol=1e-9)
