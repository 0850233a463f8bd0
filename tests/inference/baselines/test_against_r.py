"""Both baselines against the results of the R packages SpiecEasi and SPRING."""

import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.inference.baselines.bridge import invert_bridge
from phylobcg.inference.baselines.lasso import either_neighbour, larger_coefficient
from phylobcg.inference.baselines.spiec_easi import SPIEC_EASI, clr, pearson
from phylobcg.inference.baselines.spring import SPRING, kendall_tau, latent_correlation
from phylobcg.settings import Settings


@pytest.fixture(scope="module")
def from_r(reference_data):
    folder = reference_data / "reference" / "baselines"
    return lambda name: pd.read_csv(folder / f"{name}.csv", index_col=0)


@pytest.fixture(scope="module")
def qmp(reference_data):
    return pd.read_csv(reference_data / "qmp" / "abundance.csv", index_col=0)


def test_spiec_easi_correlation(qmp, from_r):
    ours = pearson(clr(qmp.to_numpy(), 1))
    np.testing.assert_allclose(ours, from_r("qmp_spieceasi_correlation"), rtol=0, atol=1e-6)


def test_spring_correlation_at_each_stage(qmp, from_r):
    table = qmp.to_numpy()
    tau = kendall_tau(table)
    np.testing.assert_allclose(tau, from_r("qmp_spring_kendall"), rtol=0, atol=1e-6)
    pointwise = invert_bridge(tau, (table == 0).mean(axis=0))
    np.testing.assert_allclose(pointwise, from_r("qmp_spring_exact_pointwise"), rtol=0, atol=1e-3)
    latent = latent_correlation(table)
    np.testing.assert_allclose(latent, from_r("qmp_spring_exact_latent"), rtol=0, atol=1e-3)


@pytest.mark.parametrize(
    ("name", "seed", "threshold"),
    [
        ("spieceasi", 77843, 0.2),
        ("spieceasi", 1, 0.2),
        ("spring_exact", 10010, 0.1),
        ("spring_exact", 10010, 0.2),
        ("spring_exact", 1, 0.1),
        ("spring_exact", 1, 0.2),
    ],
)
def test_replayed_subsamples_give_the_same_penalty_and_graph(qmp, from_r, name, seed, threshold):
    rows = from_r(f"qmp_subsamples_seed{seed}").to_numpy() - 1
    if name == "spieceasi":
        settings = Settings(stars_threshold=threshold, penalty_max=0.9, penalty_ratio=0.005 / 0.9)
        penalties, selection = SPIEC_EASI.select(clr(qmp.to_numpy(), 1), settings, rows)
    else:
        settings = Settings(stars_threshold=threshold)
        penalties, selection = SPRING.select(qmp.to_numpy(), settings, rows)

    theirs = from_r("qmp_selection").query("seed == @seed and threshold == @threshold").loc[name]
    index = int(theirs["index"])
    assert selection.index + 1 == index
    assert penalties[selection.index] == pytest.approx(theirs["lambda"], abs=1e-4)
    graph = from_r(f"qmp_{name}_adjacency_index{index}").to_numpy(dtype=bool)
    assert to_pairs(either_neighbour(selection.coefficients) != graph).sum() <= 3

    ours = pd.DataFrame(larger_coefficient(selection.coefficients), qmp.columns, qmp.columns)
    for first, row in from_r("qmp_table1_pairs").iterrows():
        assert ours.loc[first, row.taxon2] == pytest.approx(row[f"{name}_index{index}"], abs=0.005)


@pytest.mark.parametrize(
    ("method", "name"), [("spiec-easi", "spieceasi"), ("spring", "spring_exact")]
)
@pytest.mark.statistical
def test_default_settings_score_as_in_r_on_the_ten_scenarios(reference_data, from_r, method, name):
    scores = []
    for folder in sorted((reference_data / "scenarios").glob("tree*")):
        table = pd.read_csv(folder / "replicate1.csv", index_col=0)
        values = table.to_numpy(dtype=float)
        dataset = phylobcg.Dataset(tuple(table.index), tuple(table.columns), values, values)
        selected = phylobcg.fit(dataset, method).selected
        truth = pd.read_csv(folder / "graph.csv", index_col=0).to_numpy()
        # The MCC is the Pearson correlation of two indicators.
        scores.append(np.corrcoef(to_pairs(selected), to_pairs(truth))[0, 1])
    assert len(scores) == 10
    assert np.mean(scores) == pytest.approx(from_r("simulated").loc[name, "mcc"].mean(), abs=0.02)
