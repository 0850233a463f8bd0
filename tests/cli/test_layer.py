"""`--layer cooccurrence`: results without chains."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg import Comparison, InputError, Network
from phylobcg.render.catalogue import certain_names

DATA = ("loads.csv", "--abundance", "absolute", "--metadata", "samples.csv")
ALONE = ("--layer", "cooccurrence")


@pytest.fixture(autouse=True)
def dataset(tmp_path, monkeypatch):
    """The taxa a to d go together in the sick alone."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    latent = rng.standard_normal((120, 8))
    latent[60:, :4] = 0.4 * latent[60:, :4] + rng.standard_normal((60, 1))
    loads = pd.DataFrame(np.exp(latent), [f"s{n:03}" for n in range(120)], [*"abcdefgh"])
    loads.rename_axis("sample").to_csv("loads.csv")
    status = pd.Series(["healthy"] * 60 + ["sick"] * 60, loads.index, name="status")
    status.rename_axis("sample").to_csv("samples.csv")
    return phylobcg.load("loads.csv", abundance="absolute", metadata="samples.csv")


def read_files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_it_replaces_a_whole_fit_and_keeps_that_fits_cooccurrence(command):
    assert command("fit", *DATA, "--out", "out", "--method", "spring", "--subsamples", "2")[0] == 0
    whole = read_files("out")
    code, printed, errors = command("fit", *DATA, "--out", "out", *ALONE, "--draws", "9")
    alone = read_files("out")
    assert code == 0 and sorted(alone) == sorted(certain_names(edges=False))
    assert whole.keys() - alone.keys() == {"edges.tsv", "network.graphml"}
    for name in ("modules.tsv", "module_associations.tsv"):
        assert alone[name] == whole[name]
    # The last column, explained_by, draws on the edges.
    first, second = (
        [row.rpartition(b"\t")[0] for row in files["cooccurrence.tsv"].splitlines()]
        for files in (alone, whole)
    )
    assert first == second

    summary = json.loads(alone["summary.json"])
    assert [summary[key] for key in ("layer", "method", "converged")] == [
        "cooccurrence",
        None,
        None,
    ]
    assert "edges_selected" not in summary
    pairs = summary["cooccurrence"]["pairs_selected"]
    assert pd.read_table("out/nodes.tsv")["cooccurrence_degree"].sum() == 2 * pairs > 0
    assert printed.startswith(f"{pairs} co-occurring pairs") and "does not use --draws" in errors
    # Its files are known as ours in turn.
    assert command("fit", *DATA, "--out", "out", *ALONE)[0] == 0


def test_a_comparison_has_the_test_of_the_whole_network(command, dataset):
    code, printed, errors = command("compare", *DATA, "--group", "status", "--out", "out", *ALONE)
    assert code == 0 and "converged" not in errors
    assert printed.startswith("The networks of healthy and sick differ overall")
    assert sorted(read_files("out")) == sorted(certain_names(2, edges=False))

    phylobcg.compare(dataset, "status", layer="cooccurrence").save("comparison.npz")
    comparison = Comparison.open("comparison.npz")
    summary = json.loads(Path("out/summary.json").read_bytes())
    assert comparison.whole_network().p_value == summary["whole_network"]["p_value"]
    assert comparison.converged is None and "differences_selected" not in summary
    for ask in (comparison.differences, comparison.consensus, lambda: comparison.probability):
        with pytest.raises(InputError, match="co-occurrence layer alone"):
            ask()


def test_it_is_stored_and_never_reads_as_a_network_with_no_edge(dataset):
    fitted = phylobcg.fit(dataset, layer="cooccurrence")
    fitted.save("fit.npz")
    network = Network.open("fit.npz").at_fdr(0.2)
    assert not network.has_edges
    assert network.cooccurrence()["q_value"].equals(fitted.cooccurrence()["q_value"])
    for ask in (network.edges, lambda: network.selected, lambda: network.probability):
        with pytest.raises(InputError, match="co-occurrence layer alone"):
            ask()


def test_it_is_refused_as_a_reference(dataset):
    network = phylobcg.fit(dataset, layer="cooccurrence")
    network.write("earlier")
    for reference in (network, "earlier"):
        with pytest.raises(InputError, match=r"--reference: .* co-occurrence layer alone"):
            phylobcg.fit(dataset, reference=reference)


def test_without_edges_no_note_speaks_of_their_prior(command):
    Path("ranks.csv").write_text("taxon,genus\n" + "".join(f"{x},G{x}\n" for x in "abcdefgh"))
    arguments = *DATA, "--taxonomy", "ranks.csv"
    assert "no tree" in command("check", *arguments)[2]
    assert "no tree" not in command("fit", *arguments, "--out", "out", *ALONE)[2]
