"""Each compiled update against its plain version, given the same random numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from phylobcg.model.published import edge_priors, latent, precision
from phylobcg.simulate.kinds import simulate
from tests.model.chains import new_chain
from tests.model.published import reference

# Compiled function, and the parts of a chain that it takes besides a generator.
UPDATES = {
    "impute_zeros": (latent.impute_zeros, "state data work"),
    "draw_thresholds": (latent.draw_thresholds, "state data work"),
    "draw_precision_and_graph": (precision.draw_precision_and_graph, "state data prior work"),
    "draw_spike_and_slab": (precision.draw_spike_and_slab, "state data prior"),
    "draw_positions": (edge_priors.draw_positions, "state data prior work"),
    "draw_tree_scale": (edge_priors.draw_tree_scale, "state data prior"),
    "draw_decay": (edge_priors.draw_decay, "state data prior work"),
}
COMPARED = (
    *("latent", "thresholds", "precision", "edges", "positions"),
    *("spike_variance", "slab_variance", "tree_scale", "decay", "edge_count"),
)


def warm_chain(method, taxa=19, samples=150, **settings):
    """Neither size is a whole number of vectors, and the samples span two blocks."""
    dataset, _ = simulate("dense", 1, taxa=taxa, samples=samples)
    chain = new_chain(dataset, method, burn_in=30, **settings)
    chain.advance(0)
    return chain


def assert_same(chain, expected):
    actual, p = reference.plain(chain.state, chain.problem), expected.p
    for name in COMPARED:
        assert_allclose(getattr(actual, name), getattr(expected, name), 1e-7, 1e-9, err_msg=name)
    covariance = np.linalg.inv(expected.precision)
    assert_allclose(np.triu(chain.state.covariance[:p, :p]), np.triu(covariance), atol=1e-8)


@pytest.mark.parametrize(
    ("name", "method", "settings"),
    [
        ("impute_zeros", "phylobcg", {}),
        ("draw_thresholds", "phylobcg", {}),
        ("draw_precision_and_graph", "phylobcg", {"sampler": "block"}),
        ("draw_precision_and_graph", "phylobcg", {"sampler": "collapsed"}),
        ("draw_spike_and_slab", "phylobcg", {}),
        ("draw_positions", "phylobcg", {"hyperparameters": {"latent_dimension": 1}}),
        ("draw_positions", "phylobcg", {"hyperparameters": {"latent_dimension": 11}}),
        ("draw_tree_scale", "phylobcg", {}),
        ("draw_decay", "dist", {}),
    ],
)
def test_an_update_equals_its_plain_version(name, method, settings):
    chain = warm_chain(method, **settings)
    expected = reference.plain(chain.state, chain.problem)
    getattr(reference, name)(expected, reference.Batched(np.random.default_rng(5)))

    update, takes = UPDATES[name]
    parts = vars(chain) | vars(chain.problem)
    update(*(parts[part] for part in takes.split()), np.random.default_rng(5))

    assert_same(chain, expected)
    if name == "draw_precision_and_graph":
        assert_allclose(chain.work.columns.inclusion[:19, :19], expected.inclusion, atol=1e-8)


@pytest.mark.parametrize("taxa", [2, 8, 19])
@pytest.mark.parametrize("sampler", ["block", "collapsed"])
@pytest.mark.parametrize("method", ["phylobcg", "dist", "oracle"])
def test_whole_sweeps_equal_plain_ones(method, sampler, taxa):
    chain = warm_chain(method, taxa, sampler=sampler, rescale=True)
    expected = reference.plain(chain.state, chain.problem)
    rng = reference.Batched(np.random.default_rng(6))
    for _ in range(3):
        reference.sweep(expected, rng)
    chain.rng = np.random.default_rng(6)
    chain.advance(3)
    assert_same(chain, expected)


@pytest.mark.parametrize(("sampler", "rescale"), [("block", True), ("collapsed", False)])
def test_the_covariance_stays_the_inverse_of_the_precision(sampler, rescale):
    """A collapsed chain that rescales may diverge within so many sweeps."""
    chain = warm_chain("phylobcg", sampler=sampler, rescale=rescale)
    chain.advance(255)
    assert_same(chain, reference.plain(chain.state, chain.problem))
