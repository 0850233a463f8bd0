"""What the first release stored opens whole, and writes what it wrote. Additions are allowed."""

import json
import shutil

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

from phylobcg import Dataset, Network
from tests.release.record import SAVED_FITS, STORED, load_inputs


def assert_holds(new, old, place=""):
    """Every key of `old`, at any depth, is in `new` with the same value."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}/{key} is gone"
            assert_holds(new[key], value, f"{place}/{key}")
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old), place


def read_cells(path):
    return pd.read_table(path, dtype=str, keep_default_na=False)


@pytest.fixture(scope="module", params=SAVED_FITS)
def folders(request, tmp_path_factory):
    """What a stored fit writes now, and what it wrote then."""
    folder = tmp_path_factory.mktemp(request.param)
    Network.open(STORED / f"{request.param}.npz").write(folder)
    return folder, STORED / request.param


@pytest.mark.parametrize(
    ("kind", "name"),
    [(Dataset, "absolute"), (Dataset, "relative"), (Network, "adaptive"), (Network, "spring")],
)
def test_opening_and_saving_loses_nothing(kind, name, tmp_path):
    kind.open(STORED / f"{name}.npz").save(tmp_path / "again.npz")
    with np.load(STORED / f"{name}.npz") as old, np.load(tmp_path / "again.npz") as new:
        for array in set(old.files) - {"__header__"}:
            assert_array_equal(new[array], old[array], err_msg=array)
        assert_holds(*(json.loads(file["__header__"].tobytes())["content"] for file in (new, old)))


def test_the_same_files_load_as_the_same_data():
    new, old = load_inputs(), Dataset.open(STORED / "relative.npz")
    for name in ("samples", "taxa", "scale", "lineages", "covariate_names"):
        assert getattr(new, name) == getattr(old, name)
    for name in ("abundance", "values", "tree_correlation", "covariates"):
        assert_allclose(getattr(new, name), getattr(old, name), atol=1e-12, err_msg=name)


@pytest.mark.parametrize("name", ["edges.tsv", "nodes.tsv"])
def test_a_table_keeps_its_columns_in_their_places(folders, name):
    new, old = (read_cells(folder / name) for folder in folders)
    pd.testing.assert_frame_equal(new.iloc[:, : old.shape[1]], old)


def test_the_summary_keeps_its_keys_and_values(folders):
    new, old = (json.loads((folder / "summary.json").read_text()) for folder in folders)
    assert old.pop("versions").keys() <= new["versions"].keys()
    assert set(old.pop("notes")) <= set(new["notes"])
    assert_holds(new, old)


def test_the_graph_keeps_its_nodes_edges_and_attributes(folders):
    new, old = (nx.read_graphml(folder / "network.graphml") for folder in folders)
    assert old.edges and list(new.nodes) == list(old.nodes) and set(new.edges) == set(old.edges)
    assert_holds(new.graph, old.graph)
    assert_holds(new.nodes, dict(old.nodes))
    assert_holds(new.edges, dict(old.edges))


def test_the_draws_keep_their_groups_and_variables(folders):
    new, old = (folder / "posterior.nc" for folder in folders)
    assert new.exists() == old.exists()
    for group in ("posterior", "pairs") if old.exists() else ():
        now, then = (xarray.load_dataset(path, group=group) for path in (new, old))
        for name in then.variables:
            xarray.testing.assert_equal(now[name].variable, then[name].variable)


def test_a_released_folder_is_known_as_ours_and_replaced(tmp_path):
    shutil.copytree(STORED / "adaptive", tmp_path / "network")
    Network.open(STORED / "spring.npz").write(tmp_path / "network")
    assert json.loads((tmp_path / "network/summary.json").read_text())["method"] == "spring"
    assert not (tmp_path / "network/posterior.nc").exists()
