"""A method may estimate only some of the pairs."""

import numpy as np
import pandas as pd

from phylobcg import Network
from phylobcg.estimates.estimates import Estimates, Pairs
from phylobcg.settings import Settings
from tests.networks import make_network


def test_a_list_of_three_pairs_is_a_whole_result(tmp_path):
    dataset = make_network().dataset
    pairs = Pairs(12, np.int32([0, 2, 2]), np.int32([5, 3, 11]))
    estimates = Estimates(pairs, np.array([0.2, 0.99, 0.98]), np.array([0.01, 0.4, -0.3]))
    Network(dataset, Settings("spring"), estimates=estimates).save(tmp_path / "fit.npz")
    network = Network.open(tmp_path / "fit.npz")
    assert np.argwhere(np.triu(network.selected)).tolist() == [[2, 3], [2, 11]]
    assert network.partial_correlation[11, 2] == -0.3 and network.probability[0, 1] == 0

    network.write(tmp_path / "out")
    edges = pd.read_table(tmp_path / "out/edges.tsv")
    assert len(edges) == 66 and not edges["probability"][3:].any()
    assert edges[["target", "selected"]][:3].values.tolist() == [
        ["Taxon_003", True],
        ["Taxon_011", True],
        ["Taxon_005", False],
    ]
    assert network.nodes()["degree"].tolist() == [0, 0, 2, 1, *[0] * 7, 1]
