from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.fitting import fit_with
from phylobcg.methods import METHODS
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.network.scores import score
from phylobcg.settings import Runtime, Settings
from phylobcg.simulate.kinds import simulate
from tests.model.chains import new_chain
from tests.notes import codes, the_note

SHORT = {"chains": 2, "burn_in": 50, "draws": 100}
LONGER = {"chains": 2, "burn_in": 200, "draws": 400}


@pytest.fixture(scope="module")
def small():
    return simulate("dense", 0, taxa=12, samples=60)[0]


def test_the_seed_decides_the_result_and_the_cores_do_not(small):
    one, two = (
        phylobcg.fit(small, chains=3, burn_in=20, max_draws=120, cores=cores) for cores in (1, 2)
    )
    assert_array_equal(one.probability, two.probability)
    assert_array_equal(one.estimates.lower, two.estimates.lower)
    other = phylobcg.fit(small, chains=3, burn_in=20, max_draws=120, seed=1)
    assert (other.probability != one.probability).any()


@pytest.mark.parametrize(("length", "judged"), [("draws", False), ("max_draws", True)])
def test_only_a_fit_of_fixed_length_can_go_without_diagnostics(small, length, judged):
    settings = Settings(chains=2, burn_in=10, **{length: 50})
    usual, spared = (fit_with(small, settings, Runtime(diagnose=wish)) for wish in (True, False))
    assert_array_equal(spared.probability, usual.probability)
    assert bool(spared.posterior.diagnostics.rhat) == judged
    assert spared.converged is False


@pytest.mark.statistical
def test_strict_sampling_stops_at_convergence_or_says_that_it_hit_the_cap():
    reports, small = [], simulate("dense", 0, taxa=6, samples=60)[0]
    network = phylobcg.fit(small, chains=2, cores=1, strict=True, progress=reports.append)
    diagnostics = network.posterior.diagnostics
    assert network.converged
    assert network.posterior.draws < network.details["max_draws"]
    assert max(diagnostics.rhat.values()) <= 1.01
    assert min(diagnostics.ess.values()) >= 400
    assert diagnostics.edge_error <= 0.01
    assert reports[-1].done == reports[-1].planned == network.posterior.sweeps

    capped = phylobcg.fit(small, max_draws=40)
    assert (capped.converged, capped.posterior.draws) == (False, 40)


@pytest.mark.parametrize("method", ["adaptive", "phylobcg", "dist", "oracle"])
@pytest.mark.statistical
def test_each_hyperparameter_matters_to_just_the_methods_that_list_it(small, method):
    dataset, settings = small, {"density": 0.3, "chains": 1, "burn_in": 0, "draws": 30}
    if method == "adaptive":
        dataset = simulate("hidden", 0, taxa=30)[0]
        subjects, visits = np.divmod(np.arange(len(dataset.samples)), 3)
        dataset = replace(dataset, subjects=tuple(map(str, subjects)), times=tuple(1.0 * visits))
        settings["reference"] = pd.DataFrame(
            {"source": dataset.taxa[:3], "target": dataset.taxa[3:6]}
        )

    def fit(**changes):
        return phylobcg.fit(dataset, method, hyperparameters=changes, **settings)

    base = fit()
    for name, default in vars(Hyperparameters()).items():
        changed = fit(**{name: 2 * default + 2})
        used = name in METHODS[method].hyperparameters
        assert (changed.probability != base.probability).any() == used, name
        assert ("hyperparameters_unused" in codes(changed.notes)) != used
        assert used or name in the_note(changed.notes, "hyperparameters_unused")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "oracle"}, "--density"),
        ({"method": "glasso"}, "no 'glasso'"),
        ({"rescale": True}, "rescale: adaptive"),
        ({"hyperparameters": {"h": 3}}, "no hyperparameter 'h'"),
        ({"hyperparameters": {"latent_dimension": 1.5}}, "whole number"),
        ({"hyperparameters": {"diagonal_rate": float("nan")}}, "positive number"),
        ({"method": "dist", "sampler": "sparse"}, "--sampler: dist"),
        (
            {"sampler": "sparse", "hyperparameters": {"spike_variance": 0.01}},
            "--sampler sparse .* spike_variance of 0.01",
        ),
        (
            {"sampler": "block", "hyperparameters": {"spike_variance": 0}},
            "--sampler block .* spike_variance of 0:",
        ),
        ({"chains": 0}, "--chains"),
        ({"fdr": 5}, "between 0 and 1"),
    ],
)
def test_unusable_settings_are_refused(small, settings, message):
    with pytest.raises(phylobcg.InputError, match=message):
        phylobcg.fit(small, **settings)


def test_a_diverging_chain_stops_with_advice_that_works():
    dataset, _ = simulate("tied_counts", 0)
    with pytest.raises(phylobcg.DivergenceError, match="--no-rescale"):
        phylobcg.fit(dataset, "phylobcg")
    assert np.isfinite(phylobcg.fit(dataset, "phylobcg", rescale=False, **SHORT).probability).all()


def test_the_collapsed_sampler_rescales_only_when_asked_since_that_diverges():
    dataset, _ = simulate("dense", 2, taxa=54)
    settings = {"sampler": "collapsed", "chains": 2, "burn_in": 300, "draws": 700}
    assert phylobcg.fit(dataset, "phylobcg", **settings).details["rescale"] is False
    with pytest.raises(phylobcg.DivergenceError):
        for seed in range(10):  # Most such fits diverge, but not all.
            phylobcg.fit(simulate("dense", seed, taxa=54)[0], "phylobcg", rescale=True, **settings)


@pytest.mark.parametrize(
    ("kind", "method", "warned"),
    [
        ("tied_counts", "dist", True),
        ("tied_counts", "adaptive", False),
        ("dense", "dist", False),
        ("uneven_depth", "dist", False),
    ],
)
def test_a_published_method_warns_of_ties_that_would_mislead_it(kind, method, warned):
    network = phylobcg.fit(simulate(kind, 0)[0], method, rescale=False, burn_in=0, draws=1)
    assert ("ties_mislead" in codes(network.notes)) == warned


@pytest.mark.parametrize("method", ["adaptive", "phylobcg", "dist"])
@pytest.mark.parametrize("tree", [None, np.ones((20, 20)), np.kron(np.eye(10), np.ones((2, 2)))])
def test_more_taxa_than_samples_on_degenerate_trees(method, tree):
    """Two taxa that move as one stand out from 18 that do not, whatever the tree."""
    latent = np.random.default_rng(0).normal(size=(12, 20))
    latent[:, 16] = latent[:, 3]
    dataset = simulate("clades", 0, taxa=20, samples=12)[0]
    dataset = replace(dataset, values=np.exp(latent), tree_correlation=tree)
    network = phylobcg.fit(dataset, method, rescale=False, **SHORT)
    # With 12 samples, a few of the 189 other pairs look as close by chance.
    others = np.abs(to_pairs(network.partial_correlation))
    assert np.quantile(others, 0.95) < network.partial_correlation[3, 16] <= others.max() < 1


@pytest.mark.parametrize("method", ["adaptive", "phylobcg"])
def test_tips_at_distance_zero_keep_moving(small, method):
    twins = np.kron(np.eye(6), np.ones((2, 2)))
    chain, visited = new_chain(replace(small, tree_correlation=twins), method, burn_in=200), []
    for draws in range(0, 2000, 20):
        chain.advance(draws)
        state = chain.state.prior if method == "adaptive" else chain.state
        scale = state.tree_scale if method == "adaptive" else state.scalars.tree_scale
        visited.append(state.positions[:, :12] / np.sqrt(scale))
    assert np.std(visited, axis=0).min() > 0.2


@pytest.mark.parametrize("draws", [1, 5])
def test_a_handful_of_draws_is_a_result_that_has_not_converged(small, draws, tmp_path):
    network = phylobcg.fit(small, chains=1, burn_in=0, draws=draws)
    assert network.converged is False
    network.save(tmp_path / "fit.npz")
    assert phylobcg.Network.open(tmp_path / "fit.npz").posterior.diagnostics.problems


@pytest.mark.parametrize("method", ["adaptive", "phylobcg", "dist", "oracle"])
@pytest.mark.statistical
def test_block_and_collapsed_agree(method):
    dataset, _ = simulate("dense", 3, taxa=8, samples=60)
    # Proper priors, and a spike wide enough for the block update to leave it often.
    priors = {"slab_ratio": 100, "spike_shape": 3, "spike_rate": 0.02, "spike_variance": 0.01}
    priors |= {"tree_scale_shape": 3, "tree_scale_rate": 6}
    settings = {"density": 0.3, "rescale": False, "draws": 40_000, "hyperparameters": priors}
    block, collapsed = (
        phylobcg.fit(dataset, method, sampler=sampler, seed=seed, cores=1, **settings)
        for seed, sampler in enumerate(["block", "collapsed"])
    )
    error = block.estimates.pairs.to_matrix(
        np.hypot(block.estimates.monte_carlo_error, collapsed.estimates.monte_carlo_error)
    )
    assert error.max() < 0.03
    assert_allclose(
        to_pairs(block.probability - collapsed.probability) / to_pairs(error), 0, 0, 4.5
    )


@pytest.mark.parametrize("kind", ["independent", "tied_counts", "uneven_depth"])
@pytest.mark.statistical
def test_adaptive_finds_next_to_nothing_where_there_is_nothing(kind):
    fits = [phylobcg.fit(simulate(kind, seed)[0], **LONGER) for seed in range(3)]
    assert np.mean([to_pairs(network.selected).sum() for network in fits]) <= 1


@pytest.mark.statistical
def test_adaptive_keeps_its_error_rate_where_the_published_model_does_not():
    def false_share(method, sampler):
        by_seed = []
        for seed in range(4):
            dataset, truth = simulate("clades", seed)
            network = phylobcg.fit(dataset, method, sampler=sampler, **LONGER)
            by_seed.append(score(*map(to_pairs, (truth, network.selected, network.probability))))
        edges = sum(scores.edges for scores in by_seed)
        assert edges > 100
        return sum(s.fdr * s.edges for s in by_seed) / edges, np.sqrt(0.05 * 0.95 / edges)

    share, error = false_share("adaptive", "sparse")
    assert share < 0.05 + 3 * error
    share, error = false_share("phylobcg", "collapsed")
    assert share > 0.05 + 3 * error


def test_a_covariate_explains_the_edges_that_it_causes():
    rng = np.random.default_rng(0)
    dataset, _ = simulate("independent", 0, taxa=30, samples=200)
    group = (np.arange(200) % 2.0)[:, None]
    latent = rng.normal(size=(200, 30)) + 2 * group * (np.arange(30) < 15)
    shifted = replace(dataset, values=np.exp(latent) * (latent > -0.5))
    adjusted = replace(shifted, covariates=group, covariate_names=("group",))
    assert to_pairs(phylobcg.fit(shifted, **LONGER).selected).sum() > 5
    assert to_pairs(phylobcg.fit(adjusted, **LONGER).selected).sum() <= 1
