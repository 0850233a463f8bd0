"""Every call, import path and flag that the manual of the first release names."""

import json
import sys
import types

import dendropy
import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.methods import METHODS, Method
from phylobcg.network.result import Network
from phylobcg.network.scores import score
from phylobcg.simulate.kinds import simulate
from tests.release.checks import assert_alike, assert_flags, assert_keywords, command, process
from tests.release.first.record import STORED

INPUTS = STORED / "inputs"
LOAD_DEFAULTS = {
    **dict.fromkeys(["tree", "taxonomy", "rank", "max_taxa", "taxa_in", "metadata"]),
    "abundance": "relative",
    "min_prevalence": 0.2,
}
FIT_DEFAULTS = {
    **dict.fromkeys(["cores", "burn_in", "draws", "max_draws", "sampler", "rescale", "density"]),
    **dict.fromkeys(["penalty_max", "penalty_ratio"]),
    "method": "adaptive",
    "seed": 0,
    "fdr": 0.05,
    "chains": 4,
    "penalties": 100,
    "subsamples": 20,
    "stars_threshold": 0.1,
}
HYPERPARAMETERS = {
    "adaptive": "diagonal_rate spike_variance slab_shape slab_rate latent_dimension intercept_mean "
    "intercept_sd tree_scale_shape tree_scale_rate coefficient_precision",
    "phylobcg": "diagonal_rate slab_ratio spike_shape spike_rate latent_dimension "
    "tree_scale_shape tree_scale_rate",
    "dist": "decay_rate",
}
INPUT_FLAGS = [
    *(INPUTS / "counts.tsv", "--tree", INPUTS / "tree.nwk", "--taxonomy", INPUTS / "taxonomy.tsv"),
    *("--metadata", INPUTS / "samples.tsv", "--covariates", "site,age", "--taxa-in", "rows"),
    *("--abundance", "absolute", "--min-prevalence", 0.1, "--max-taxa", 6),
]
SHORT = {"chains": 2, "burn_in": 5, "draws": 20}


@pytest.fixture(scope="module")
def dataset():
    return phylobcg.Dataset.open(STORED / "absolute.npz")


@pytest.mark.parametrize(
    ("function", "defaults"),
    [
        (phylobcg.load, LOAD_DEFAULTS | {"covariates": ()}),
        (phylobcg.fit, FIT_DEFAULTS | dict.fromkeys(["hyperparameters", "checkpoint", "progress"])),
    ],
    ids=["load", "fit"],
)
def test_keywords_keep_their_names_and_defaults(function, defaults):
    assert_keywords(function, defaults)


@pytest.mark.parametrize(
    ("name", "defaults"), [("check", LOAD_DEFAULTS), ("fit", LOAD_DEFAULTS | FIT_DEFAULTS)]
)
def test_flags_keep_their_names_and_defaults(name, defaults):
    assert_flags(name, defaults)


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        (
            "--method oracle --density 0.3 --fdr 0.1 --seed 2 --cores 1 --chains 2 --burn-in 5 "
            "--draws 20 --sampler block --no-rescale --prior slab_ratio=400 --prior spike_rate=1",
            {"density": 0.3, "fdr": 0.1, "seed": 2, "sampler": "block", "rescale": False, **SHORT}
            | {"hyperparameters": {"slab_ratio": 400, "spike_rate": 1}},
        ),
        (
            "--method dist --sampler collapsed --rescale --burn-in 0 --max-draws 8",
            {"sampler": "collapsed", "rescale": True, "max_draws": 8},
        ),
        (
            "--method spiec-easi --penalties 9 --penalty-max 0.8 --penalty-ratio 0.1 "
            "--subsamples 4 --stars-threshold 0.2",
            {"penalties": 9, "penalty_max": 0.8, "penalty_ratio": 0.1, "subsamples": 4}
            | {"stars_threshold": 0.2},
        ),
    ],
    ids=["oracle", "dist", "spiec-easi"],
)
def test_fit_heeds_every_flag(flags, settings, tmp_path):
    command("fit", *INPUT_FLAGS, "--out", tmp_path, *flags.split())
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert {name: summary["settings"][name] for name in settings} == settings
    assert summary["inputs"].keys() == {"table", "tree", "taxonomy", "metadata"}
    assert (summary["abundance"], summary["kept"]["taxa"]) == ("absolute", 6)
    assert len(summary["covariates"]) == 2


def test_check_gives_its_counts_as_json():
    facts = json.loads(command("check", *INPUT_FLAGS, "--rank", "order", "--json"))
    assert facts.keys() >= {"read", "kept", "tree", "notes"}
    assert (facts["read"]["taxa"], facts["kept"]["taxa"], facts["kept"]["samples"]) == (11, 4, 60)


@pytest.mark.parametrize(("arguments", "status"), [("--version", 0), ("check absent.tsv", 2)])
def test_the_module_is_the_command(arguments, status):
    ended = process(*arguments.split())
    assert ended.returncode == status
    assert ended.stdout == ("" if status else f"phylobcg {phylobcg.__version__}\n")


def test_the_python_example(tmp_path):
    dataset = phylobcg.load(INPUTS / "counts.tsv", tree=INPUTS / "tree.nwk", max_taxa=8)
    assert all(isinstance(note, str) for note in dataset.provenance.notes)
    network = phylobcg.fit(dataset, fdr=0.05, checkpoint=tmp_path / "chains.npz", **SHORT)

    assert network.converged is False
    assert network.taxa == dataset.taxa == tuple(network.nodes()["taxon"])
    for matrix in (network.probability, network.partial_correlation, network.selected):
        assert matrix.shape == (8, 8)
    assert network.edges()["selected"].sum() == network.selected.sum() / 2
    network.at_fdr(0.1).write(str(tmp_path / "results"))
    assert json.loads((tmp_path / "results/summary.json").read_text())["fdr"] == 0.1
    assert_alike(tmp_path / "results", STORED / "adaptive")
    network.save(str(tmp_path / "fit.npz"))
    assert phylobcg.Network.open(str(tmp_path / "fit.npz")).edges().equals(network.edges())


def test_load_takes_a_data_frame_and_a_dendropy_tree():
    table = pd.read_table(INPUTS / "counts.tsv", index_col=0)
    tree = dendropy.Tree.get(path=INPUTS / "tree.nwk", schema="newick", rooting="force-rooted")
    from_files = phylobcg.load(INPUTS / "counts.tsv", tree=INPUTS / "tree.nwk")
    from_objects = phylobcg.load(table, tree=tree)
    assert np.array_equal(from_objects.values, from_files.values)
    assert np.allclose(from_objects.tree_correlation, from_files.tree_correlation)


def test_bad_input_raises_input_error(dataset):
    with pytest.raises(phylobcg.InputError):
        phylobcg.fit(dataset, "no such method")


def test_a_diverging_fit_raises_divergence_error_and_the_command_exits_with_2(tmp_path):
    # The published sampler's rescaling step diverges on small tied counts.
    tied, table = simulate("tied_counts", 0)[0], tmp_path / "counts.csv"
    pd.DataFrame(tied.abundance, tied.samples, tied.taxa).to_csv(table)
    dataset = phylobcg.load(table, abundance="absolute", taxa_in="columns")
    with pytest.raises(phylobcg.DivergenceError):
        phylobcg.fit(dataset, "phylobcg", chains=1)

    flags = "--abundance absolute --taxa-in columns --method phylobcg --chains 1"
    ended = process("fit", table, *flags.split(), "--out", tmp_path / "out")
    assert ended.returncode == 2
    assert "diverged" in ended.stderr and "Traceback" not in ended.stderr
    assert {path.name for path in tmp_path.glob("out/*")} <= {"cooccurrence.tsv"}, "needs no chains"


@pytest.mark.parametrize("method", HYPERPARAMETERS)
def test_a_method_takes_its_hyperparameters(dataset, method):
    values = dict.fromkeys(HYPERPARAMETERS[method].split(), 2)
    if method == "adaptive":
        values["spike_variance"] = 1e-4
    network = phylobcg.fit(dataset, method, hyperparameters=values, **SHORT)
    assert not [note for note in network.notes if "no effect" in note]


@pytest.mark.parametrize("sampler", ["block", "collapsed"])
def test_the_default_method_takes_either_sampler(dataset, sampler):
    assert phylobcg.fit(dataset, sampler=sampler, **SHORT).details["sampler"] == sampler


def test_adding_a_method(monkeypatch, tmp_path):
    def fit(dataset, settings, runtime):
        correlation = np.corrcoef(dataset.values.T) - np.eye(len(dataset.taxa))
        strength = np.abs(correlation)
        graph = strength > 0.3 if settings.seed else None
        return Network(dataset, settings, strength, correlation, graph=graph, sampling_seconds=1)

    entry = Method("Threshold", "#56B4E9", "phylobcg.threshold", bayesian=False)
    monkeypatch.setitem(sys.modules, entry.module, types.SimpleNamespace(fit=fit))
    monkeypatch.setitem(METHODS, "threshold", entry)
    for seed, fdr in ((0, 0.05), (1, None)):
        command("fit", *INPUT_FLAGS, "--out", tmp_path, "--method", "threshold", "--seed", seed)
        summary = json.loads((tmp_path / "summary.json").read_text())
        assert (summary["method"], summary["fdr"]) == ("threshold", fdr)


@pytest.mark.fixed_seeds
def test_trying_a_method_outside_the_workflow():
    dataset, truth = simulate("clades", seed=1)
    network = phylobcg.fit(dataset, "spring")
    scores = score(*map(to_pairs, (truth, network.selected, network.probability)))
    assert network.converged is None
    released = {"edges": 73, "mcc": 0.407, "tpr": 0.394, "fpr": 0.032, "fdr": 0.493, "auc": 0.740}
    assert {name: getattr(scores, name) for name in released} == pytest.approx(released, abs=1e-3)
