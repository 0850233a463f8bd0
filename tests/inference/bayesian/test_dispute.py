"""What a fit says when its chains have settled on different networks."""

import json

import numpy as np
import pytest
from scipy.stats import sem

from phylobcg.arrays import from_pairs
from phylobcg.data.dataset import Dataset
from phylobcg.inference.bayesian.diagnostics import diagnose
from phylobcg.inference.bayesian.merging import merge
from phylobcg.inference.bayesian.posterior_means import edge_probabilities
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.network.result import Network
from phylobcg.render.dispute import summarise_dispute
from phylobcg.settings import Settings
from tests.networks import make_network, with_dispute, with_posterior


def linked(partner):
    """a goes with b, and c with the taxon at this place."""
    scores = np.random.default_rng(0).standard_normal((150, 6))
    scores[:, 1] += 2 * scores[:, 0]
    scores[:, partner] += 2 * scores[:, 2]
    return Dataset(tuple(map(str, range(150))), tuple("abcdef"), np.exp(scores), np.exp(scores))


def sampled(partners):
    """Each chain is run on data of its own, so that it cannot find another's network."""
    settings, chains = Settings(chains=len(partners), burn_in=100, draws=200), []
    for number, partner in enumerate(partners):
        prepared = Prepared.of([linked(partner)], settings)
        chains.append(prepared.new_chain(number))
        chains[-1].advance(200)
    return prepared, chains


def merged(partners):
    prepared, chains = sampled(partners)
    return merge(prepared, chains, [diagnose(chains, prepared.plan)])[0]


@pytest.mark.parametrize("partners", [[3, 4, 3, 4], [3, 3, 3, 4]])
def test_the_errors_in_the_table_are_those_of_chains_that_never_meet(partners):
    edges = merged(partners).edges().set_index(["source", "target"])["monte_carlo_error"]
    by_chain = np.array(
        [from_pairs(edge_probabilities([chain]), 6) for chain in sampled(partners)[1]]
    )
    assert ((by_chain[:, 2, 3:5] > 0.5) == np.equal.outer(partners, [3, 4])).all()
    assert [edges["c", "d"], edges["c", "e"]] == pytest.approx(sem(by_chain[:, 2, 3:5]), abs=1e-6)
    assert edges["a", "b"] < 0.01


def test_the_summary_names_the_taxa_in_dispute_and_a_stored_fit_still_does(tmp_path):
    merged([3, 4, 3, 4]).save(tmp_path / "fit.npz")
    Network.open(tmp_path / "fit.npz").write(tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    counts = {"c": 2, "d": 1, "e": 1}
    assert summary["dispute"] == {
        "edges_shared": 1,
        "pairs_disputed": 2,
        "taxa_involved": 3,
        "leading_taxa": [{"taxon": taxon, "pairs": pairs} for taxon, pairs in counts.items()],
        "pairs_at_leading_taxa": 2,
    }


def test_chains_that_agree_dispute_nothing_and_one_alone_cannot_say():
    network = merged([3, 3, 3, 3])
    unsettled = with_posterior(
        network, diagnostics=make_network(problems=["too short"]).posterior.diagnostics
    )
    dispute = summarise_dispute(unsettled)
    assert (dispute["edges_shared"], dispute["pairs_disputed"]) == (2, 0)
    assert not dispute["leading_taxa"]
    assert merged([3]).posterior.chain_range is None


def test_the_shared_edges_follow_the_level_and_only_an_unconverged_fit_has_a_dispute():
    network = make_network(60, problems=["apart"])
    hub = int(network.at_fdr(0.02).selected.sum(axis=0).argmax())
    network = with_dispute(network, taxon=hub)
    for at_level in network, network.at_fdr(0.02):
        dispute, edges = summarise_dispute(at_level), at_level.selected.sum() // 2
        assert dispute["edges_shared"] == edges - at_level.selected[hub].sum() < edges
        assert dispute["leading_taxa"][0] == {"taxon": at_level.taxa[hub], "pairs": 59}
    assert summarise_dispute(with_dispute(make_network(60), taxon=0)) is None
    assert summarise_dispute(make_network(60, problems=["stored by an earlier version"])) is None


def test_only_pairs_that_touch_a_leading_taxon_are_put_down_to_them():
    network = make_network(30, problems=["apart"])
    everywhere = with_posterior(network, chain_range=np.tile([[0.0], [1.0]], 435))
    dispute = summarise_dispute(everywhere)
    assert (len(dispute["leading_taxa"]), dispute["taxa_involved"]) == (10, 30)
    assert dispute["pairs_at_leading_taxa"] == 435 - 20 * 19 // 2
