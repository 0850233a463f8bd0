"""Co-occurrence is written before the chains start, and never passes for an earlier fit's."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import phylobcg.cli.fit
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.errors import DivergenceError, InputError
from tests.networks import make_network

FIT = ("fit", "counts.csv", "--taxa-in", "columns", "--out", "out")
ASIDE = "cooccurrence_of_unfinished_fit.tsv"


def folder():
    return {path.name: path.read_bytes() for path in Path("out").glob("[!.]*")}


@pytest.fixture
def fit_ending_in(command, monkeypatch, tmp_path):
    """Runs the command with such a fit, and returns the folder as the fit met it."""
    monkeypatch.chdir(tmp_path)
    amounts = np.random.default_rng(0).integers(1, 5000, (40, 8))
    pd.DataFrame(amounts, [f"s{n}" for n in range(40)], [*"abcdefgh"]).to_csv("counts.csv")

    def run(outcome):
        met = {}

        def fit(*_):
            met.update(folder())
            if isinstance(outcome, BaseException):
                raise outcome
            return outcome

        monkeypatch.setattr(phylobcg.cli.fit, "fit_with", fit)
        return met, command(*FIT)[2]

    return run


def test_it_can_be_read_while_the_chains_run(fit_ending_in):
    met, errors = fit_ending_in(make_network())
    assert list(met) == ["cooccurrence.tsv"] and met["cooccurrence.tsv"].count(b"\n") > 1
    assert f"you can read {Path('out/cooccurrence.tsv')} now" in errors


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), DivergenceError("Diverged.")])
def test_an_earlier_result_stays_whole_beside_an_unfinished_fit(fit_ending_in, stop):
    make_network().write("out")
    earlier = folder()
    met, errors = fit_ending_in(stop)
    assert ASIDE in errors and met[ASIDE] != earlier["cooccurrence.tsv"]
    assert folder() == earlier | {ASIDE: met[ASIDE]}

    fit_ending_in(make_network())
    assert folder() == earlier


def test_a_refused_fit_leaves_nothing(fit_ending_in):
    assert fit_ending_in(InputError("No."))[0]
    assert not Path("out").exists()


def test_the_closing_lines_say_what_few_edges_mean(fit_ending_in):
    errors = fit_ending_in(make_network(empty=True))[1]
    assert "could well miss even a partial correlation of 0.75." in errors
    assert "--reference" in errors
    assert "--reference" not in fit_ending_in(make_network(30))[1]


def test_it_is_computed_once(fit_ending_in, command, monkeypatch):
    datasets = []

    def recorded(dataset, fdr):
        datasets.append(dataset)
        return cooccurrence(dataset, fdr)

    monkeypatch.setattr("phylobcg.analysis.catalogue.cooccurrence", recorded)
    for method in "adaptive", "spiec-easi":
        assert command(*FIT, "--method", method, "--burn-in", "5", "--draws", "10")[0] == 0
    assert len(datasets) == 2
