"""A fit in its three steps, with every chain in a process of its own."""

import subprocess
import sys

import pytest
from numpy.testing import assert_allclose
from threadpoolctl import threadpool_limits

import phylobcg
from phylobcg.errors import StorageError
from phylobcg.inference.bayesian.checkpoint import Checkpoint
from phylobcg.inference.bayesian.diagnostics import diagnose
from phylobcg.inference.bayesian.merging import merge
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.results.archive import pack_fit
from phylobcg.settings import Settings
from phylobcg.simulate.kinds import simulate

SHORT = {"chains": 2, "burn_in": 20, "draws": 40}
RUN_A_CHAIN = """
import sys
from pathlib import Path
from threadpoolctl import threadpool_limits
from phylobcg.inference.bayesian.checkpoint import Checkpoint
from phylobcg.inference.bayesian.preparation import Prepared
threadpool_limits(1)
prepared = Prepared.open("problem.npz")
chain = prepared.new_chain(int(sys.argv[1]))
chain.advance(25)
Checkpoint(Path(f"{chain.number}.npz"), prepared.fingerprint).save([chain], 40)
"""


@pytest.mark.parametrize("method", ["adaptive", "phylobcg"])
@pytest.mark.statistical
@pytest.mark.fixed_seeds
def test_chains_that_ran_apart_merge_into_the_same_fit(method, tmp_path):
    dataset = simulate("hidden", 0, taxa=24, samples=120)[0]
    with threadpool_limits(1):
        Prepared.of([dataset], Settings(method, **SHORT)).save(tmp_path / "problem.npz")
        for number in "01":
            subprocess.run([sys.executable, "-c", RUN_A_CHAIN, number], cwd=tmp_path, check=True)
        prepared = Prepared.open(tmp_path / "problem.npz")
        chains = [prepared.new_chain(number) for number in range(2)]
        for chain in chains:
            assert Checkpoint(tmp_path / f"{chain.number}.npz", prepared.fingerprint).restore(
                [chain]
            )
            chain.advance(40)
        (merged,) = merge(prepared, chains, [diagnose(chains, prepared.plan)])
    whole = phylobcg.fit(dataset, method, **SHORT)
    arrays = {name: array for name, array in pack_fit(whole, False)[1].items() if array is not None}
    for name, array in arrays.items():
        # A process that has just compiled a kernel can round it otherwise than one that loads it.
        assert_allclose(pack_fit(merged, False)[1][name], array, rtol=1e-6, atol=1e-9, err_msg=name)
    assert merged.posterior.diagnostics.rhat == pytest.approx(whole.posterior.diagnostics.rhat)


def test_a_problem_of_other_sampler_code_is_refused(tmp_path, monkeypatch):
    Prepared.of([simulate("dense", 0, taxa=6)[0]], Settings(**SHORT)).save(tmp_path / "problem.npz")
    monkeypatch.setattr("phylobcg.inference.bayesian.checkpoint.logic_digest", lambda _: "edited")
    with pytest.raises(StorageError, match="other data, settings or sampler code"):
        Prepared.open(tmp_path / "problem.npz")
