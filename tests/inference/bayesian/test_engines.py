"""A further engine needs only a line in each table and the interface of `Chain`."""

from dataclasses import replace

import numpy as np
import pytest

import phylobcg
from phylobcg.inference.bayesian import engines
from phylobcg.methods import METHODS
from phylobcg.model.chain import Chain
from phylobcg.model.numerics.simd import padded, padded_copy
from phylobcg.model.record import new_record, record_draw
from phylobcg.simulate.kinds import simulate


class StillChain(Chain):
    """Every draw has the Ω that is its problem, and an edge wherever that is not zero."""

    def __init__(self, precision, seed, number, burn_in, kept):
        super().__init__(seed, number, burn_in)
        self.basis, self.traced = padded_copy(precision), {"edge_count": 0}
        self.records = [new_record(len(precision), 1, 1, kept)]

    def run(self, stop):
        edges, positions = padded_copy(self.basis < 0), padded(1, len(self.basis))
        for draw in range(max(self.draws, 0), stop):
            record_draw(draw, self.basis, edges, positions, np.ones(1), self.records[0])
        return stop

    def compile(self):
        pass

    def refresh_covariance(self):
        pass

    def persistent_state(self):
        return {"records": self.records}


def test_a_fit_runs_merges_and_writes_the_chains_of_another_engine(monkeypatch, tmp_path):
    def new_problem(datasets, settings, plan):
        precision = np.eye(len(datasets[0].taxa))
        precision[0, 1] = precision[1, 0] = -0.4
        return precision

    monkeypatch.setitem(engines._ENGINES, "still", engines.Engine(new_problem, StillChain))
    monkeypatch.setitem(METHODS, "still", replace(METHODS["dist"], engine="still"))
    dataset = simulate("dense", 0, taxa=6)[0]
    network = phylobcg.fit(dataset, "still", draws=20)
    assert np.argwhere(network.selected).tolist() == [[0, 1], [1, 0]]
    assert network.partial_correlation[0, 1] == pytest.approx(0.4)
    assert network.sign_probability is network.posterior.positions is None
    network.write(tmp_path / "out")
    assert (tmp_path / "out" / "report.html").is_file()
