"""The share of edges that differ is quoted only where the samples show that some do."""

import json
from dataclasses import replace

import numpy as np
import pytest

from phylobcg.cli.compare import _findings
from tests.comparisons import make_comparison
from tests.networks import with_dataset, with_posterior

FIGURE = "25% of the edges"


def with_samples_that_differ(comparison):
    """The first two taxa go together in one group, and oppose each other in the other."""
    rng, networks = np.random.default_rng(0), []
    for network, sign in zip(comparison.networks, (1, -1), strict=True):
        logs = rng.normal(size=network.dataset.abundance.shape)
        logs[:, 1] = sign * logs[:, 0] + 0.05 * logs[:, 1]
        networks.append(with_dataset(network, abundance=np.exp(logs), scale="absolute"))
    return replace(comparison, networks=tuple(networks))


def with_chains_apart_on_the_share(comparison):
    chains, kept = comparison.networks[0].posterior.traces["edge_count"].shape
    draws = np.random.default_rng(0).normal(np.linspace(0.1, 0.4, chains), 0.02, (kept, chains)).T
    networks = (
        with_posterior(network, traces=network.posterior.traces | {"differing_share": draws})
        for network in comparison.networks
    )
    return replace(comparison, networks=tuple(networks))


def told(comparison, folder):
    comparison.write(folder)
    summary = json.loads((folder / "summary.json").read_text())
    return summary, " ".join(_findings(comparison)), (folder / "report.html").read_text()


@pytest.mark.parametrize(
    "make",
    [
        make_comparison,
        lambda: with_samples_that_differ(make_comparison(differs=False)),
        lambda: with_samples_that_differ(make_comparison(problems=["the chains drift"])),
        lambda: replace(with_samples_that_differ(make_comparison()), subject_inflation=2.0),
        lambda: with_chains_apart_on_the_share(with_samples_that_differ(make_comparison())),
    ],
    ids=[
        "no overall difference",
        "no edge differs",
        "not converged",
        "subjects differ",
        "its R-hat",
    ],
)
def test_it_is_withheld_everywhere(make, tmp_path):
    summary, terminal, page = told(make(), tmp_path)
    assert summary["differing_share"] is summary["differing_share_interval"] is None
    assert FIGURE not in terminal + page
    assert summary["differing_share_withheld"] in page


def test_it_is_given_where_the_groups_differ(tmp_path):
    summary, terminal, page = told(with_samples_that_differ(make_comparison()), tmp_path)
    assert (summary["differing_share"], summary["differing_share_interval"]) == (0.25, [0.12, 0.41])
    assert summary["differing_share_withheld"] is None
    assert FIGURE in terminal and FIGURE in page
