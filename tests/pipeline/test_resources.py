import numpy as np
import pytest

from phylobcg.cost import cpu_seconds
from phylobcg.data.dataset import Dataset, Provenance
from phylobcg.paper.batches import Replicate, write_replicates
from phylobcg.pipeline.resources import Workload, memory_mb, runtime_minutes
from phylobcg.settings import Settings
from phylobcg.simulate.grouped_reads import simulate_many
from phylobcg.simulate.kinds import simulate


def test_a_workload_is_read_from_a_data_set_or_a_batch(tmp_path):
    dataset, graph = simulate("dense", 0, taxa=5, samples=20)
    dataset.save(tmp_path / "one.npz")
    write_replicates(tmp_path / "three.npz", [Replicate({}, dataset, graph)] * 3)
    assert Workload.of(Settings(), tmp_path / "one.npz")[1:] == (20, 5, 1, 1)
    assert Workload.of(Settings(), tmp_path / "three.npz")[1:] == (20, 5, 3, 1)


def test_a_chains_job_asks_for_its_round_and_the_jobs_between_for_far_less_than_the_fit():
    whole = Workload(Settings(max_draws=50_000), 1024, 1724)
    assert whole.is_large and not Workload(Settings(), 490, 247).is_large
    assert Workload(Settings(), 490, 247, groups=12).is_large
    minutes = [
        runtime_minutes(work, 1, 1)
        for work in (whole.of_one_chain(800), whole.of_one_chain(8000), whole.between_rounds())
    ]
    assert minutes[1] > 5 * minutes[0] and 10 * minutes[2] < runtime_minutes(whole, 4, 1)
    assert memory_mb(whole.of_one_chain(800), 1) < memory_mb(whole, 1)
    assert memory_mb(whole.between_rounds(), 1) == memory_mb(whole, 1)


def test_a_comparison_asks_for_each_of_its_groups(tmp_path):
    dataset = simulate_many(0, [20, 50, 30], taxa=10).dataset
    dataset.provenance.options["group"] = "group"
    dataset.save(tmp_path / "groups.npz")
    work = Workload.of_comparison(Settings(), tmp_path / "groups.npz")
    assert work[1:] == (50, len(dataset.taxa), 1, 3)
    three, nine = (Workload(Settings(draws=20_000), 300, 500, groups=count) for count in (3, 9))
    assert 2.9 < runtime_minutes(nine, 1, 1) / runtime_minutes(three, 1, 1) < 3
    # The groups share the start-up, and the room for their draws.
    assert 1.3 < memory_mb(nine, 1) / memory_mb(three, 1) < 3


def test_a_request_allows_for_a_dense_network():
    work = Workload(Settings(draws=5000), 96, 518)
    assert 60 * runtime_minutes(work, 1, 1) > cpu_seconds(*work[:3], dense=True) * 2


def test_a_wide_comparison_asks_only_for_its_cooccurrence(tmp_path):
    cells, groups = np.ones((20, 20_000)), {"group": ("a", "b") * 10}
    names = (tuple(map(str, range(count))) for count in cells.shape)
    provenance = Provenance(options={"group": "group"})
    Dataset(*names, cells, cells, metadata=groups, provenance=provenance).save(tmp_path / "d.npz")
    work = Workload.of_comparison(Settings(), tmp_path / "d.npz")
    assert not work.is_large and runtime_minutes(work, 1, 1) < 30 and memory_mb(work, 1) < 8000


@pytest.mark.parametrize("method", ["adaptive", "phylobcg", "spring"])
def test_requests_grow_with_the_problem_and_with_each_attempt(method):
    small, large = (Workload(Settings(method), 300, taxa) for taxa in (50, 500))
    assert runtime_minutes(large, 1, 1) > runtime_minutes(small, 1, 1)
    assert memory_mb(large, 1) > memory_mb(small, 1)
    assert runtime_minutes(small, 1, 3) == 4 * runtime_minutes(small, 1, 1)
    assert memory_mb(small, 3) == 4 * memory_mb(small, 1)
