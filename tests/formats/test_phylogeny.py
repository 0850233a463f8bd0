import random

import dendropy
import numpy as np
import pandas as pd
import pytest
from natsort import natsorted

from phylobcg.data.loading import load
from phylobcg.errors import InputError
from phylobcg.formats.trees.newick import parse_newick
from phylobcg.formats.trees.phylogeny import tree_correlation
from tests.data.study import COUNTS, NEWICK, artifact, assert_same
from tests.formats.read_notes import note_codes, note_on

ABCD = COUNTS.iloc[:, :4].set_axis(list("ABCD"), axis=1)


def random_tree(seed):
    """Unequal depths, polytomies, and three branches at the base."""
    rng = random.Random(seed)
    clades = [f"t{tip}" for tip in range(rng.randint(4, 12))]
    while len(clades) > 3:
        rng.shuffle(clades)
        joined = [clades.pop() for _ in range(min(rng.randint(2, 3), len(clades) - 2))]
        clades.append("(" + ",".join(f"{clade}:{rng.expovariate(1)}" for clade in joined) + ")")
    return "(" + ",".join(f"{clade}:{rng.expovariate(1)}" for clade in clades) + ");"


def correlation_from_distances(tree):
    """Two tips share half of what their depths exceed the distance between them by."""
    tips = natsorted(tree.leaf_node_iter(), key=lambda tip: tip.taxon.label)
    depths = np.array([tip.distance_from_root() for tip in tips])
    distance = tree.phylogenetic_distance_matrix().patristic_distance
    distances = np.array([[distance(a.taxon, b.taxon) for b in tips] for a in tips])
    shared = (depths[:, None] + depths - distances) / 2
    return [tip.taxon.label for tip in tips], shared / np.sqrt(np.outer(depths, depths))


@pytest.mark.parametrize("seed", range(15))
def test_correlation_and_midpoint_agree_with_dendropy(seed, write):
    text = random_tree(seed)
    reference = dendropy.Tree.get(data=text, schema="newick", rooting="force-rooted")
    taxa, as_given = correlation_from_distances(reference)
    np.testing.assert_allclose(tree_correlation(parse_newick(text), taxa), as_given, atol=1e-12)

    reference.reroot_at_midpoint()
    table = pd.DataFrame(np.random.default_rng(seed).random((10, len(taxa))), columns=taxa)
    dataset = load(table, tree=write("tree.nwk", text))
    expected = correlation_from_distances(reference)[1]
    np.testing.assert_allclose(dataset.tree_correlation, expected, atol=1e-10)
    assert "tree_midpoint_rooted" in note_codes(dataset)
    stored = tree_correlation(parse_newick(dataset.newick), taxa)
    np.testing.assert_allclose(stored, expected, atol=1e-10)


def test_qmp_matches_the_matrix_from_r(reference_data):
    expected = pd.read_csv(reference_data / "qmp/tree_correlation.csv", index_col=0)
    tree = parse_newick((reference_data / "qmp/tree.nwk").read_text())
    np.testing.assert_allclose(tree_correlation(tree, list(expected)), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("text", "ab", "cd", "ac", "code"),
    [
        ("((A:1,B:1)0.95:3,(C:2,D:2)'x; y':2)root:9;", 0.75, 0.5, 0, ""),
        ("(((A:1,B:1):1,(C:1,D:1):1):2);", 0.75, 0.75, 0.5, ""),
        ("((((A:1,B:1):1,(C:1,D:1):1):2),other:1);", 0.5, 0.5, 0, ""),
        ("((((A:1):0,B:1):2):1,(C:1,D:1):0);", 0.75, 0, 0, ""),
        ("((A:0,B:0):1,(C:3,D:8):1);", 1, 1 / 6, 0, ""),
        ("((A:0,B:0):0,(C:1,D:1):1);", 0, 0.5, 0, ""),
        ("((A,B),(C,D));", 0.5, 0.5, 0, "no_branch_lengths"),
        ("((A:0,B:0):0,(C:0,D:0):0);", 0.5, 0.5, 0, "no_branch_lengths"),
        ("((A:1,B:1),(C:1,D:1):1)", 0, 0.5, 0, "branch_lengths_as_zero"),
        ("((A:1,B:1):-0.1,(C:1,D:1):1);", 0, 0.5, 0, "branch_lengths_as_zero"),
        ("[&R] ((A:1,B:1):9,C:1,D:1);", 0.9, 0, 0, ""),
        ("((A:1,B:1):7,C:2,D:2);", 0.8, 0.6, 0, "tree_midpoint_rooted"),
        ("((A:1,B:1):1,(C:1,D:1):1);\n((A,C),(B,D));", 0.5, 0.5, 0, "several_trees"),
    ],
)
def test_odd_trees(text, ab, cd, ac, code, write):
    dataset = load(ABCD, tree=write("tree.nwk", text))
    expected = [[1, ab, ac, ac], [ab, 1, ac, ac], [ac, ac, 1, cd], [ac, ac, cd, 1]]
    np.testing.assert_allclose(dataset.tree_correlation, expected, atol=1e-12)
    assert not code or code in note_codes(dataset)


@pytest.mark.parametrize(("length", "kind"), [("", "missing"), (":-0.1", "negative")])
def test_unusable_branch_lengths_are_counted(length, kind, write):
    dataset = load(ABCD, tree=write("tree.nwk", f"((A:1,B:1){length},(C:1,D:1):1);"))
    assert f"{kind} branch lengths (1)" in note_on(dataset, "branch_lengths_as_zero")


def test_an_artifact_says_whether_its_tree_is_rooted(write):
    path = write("tree.qza", artifact("Phylogeny[Rooted]", "tree.nwk", "((A:1,B:1):9,C:1,D:1);"))
    assert load(ABCD, tree=path).tree_correlation[2, 3] == 0


NEXUS = """#NEXUS
[written by hand; tree 1 = none]
BEGIN TAXA; DIMENSIONS NTAX=6; END;
Begin trees;
  Translate 1 007, 2 1e3, 3 Blautia_a,
    4 'Blautia b', 5 'Müller''s', 6 NA;
  tree STATE_0 [&lnP=-3] = [&R] ((6:3,5:1):0.5,((3[&rate={1,2}]:0.5,4:0.25):2,(2:2,1:1):1):1);
End;
"""


@pytest.mark.parametrize(
    "text",
    [
        NEXUS,
        f"#nexus\nbegin trees;\ntree one = {NEWICK}\nend;",
        NEWICK.replace(",", " ,\r\n  ").encode("utf-16"),
        NEWICK.replace("'Blautia b'", "Blautia b").replace("'Müller''s'", "Müller's"),
    ],
    ids=["translated Nexus", "plain Nexus", "wrapped UTF-16", "unquoted"],
)
def test_other_spellings_of_the_tree(text, write, with_tree):
    assert_same(load(COUNTS, tree=write("tree", text)), with_tree)


@pytest.mark.parametrize("tips", [2, pytest.param(20, marks=pytest.mark.statistical)])
def test_extra_tips_have_no_effect_even_on_a_ladder_of_5_000_rungs(tips, write, with_tree):
    rungs = (",".join(f"x{rung}_{tip}:1" for tip in range(tips)) for rung in range(5_000))
    ladder = "(" * 5_000 + NEWICK[:-1] + "".join(f":0.1,({rung}):1)" for rung in rungs)
    dataset = load(COUNTS, tree=write("tree.nwk", ladder + ";"))
    assert dataset.provenance.tree == {"tips": 5_000 * tips + 6, "matched": 6}
    assert_same(dataset, with_tree)


def test_a_deep_ladder_passes_through_dendropy():
    ladder = "(" * 5_000 + "t0" + "".join(f":1,t{tip}:{tip})" for tip in range(1, 5_001))
    correlation = tree_correlation(parse_newick(ladder + ";"), ["t0", "t1", "t2500", "t5000"])
    np.testing.assert_allclose(correlation[0], [1, 4_999 / 5_000, 0.5, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("((A:1,B:1),\n(C:x,D:1));", "line 2, character 4: the branch length 'x'"),
        ("((A:1,B:1),(C:1,D", "ends before its brackets close"),
        ("((A,B),(C,D)));", "outside all brackets"),
        ("((A,'B),(C,D));", "never closed"),
        ("((A,B)(C,D));", "out of place"),
        ("id\tTaxon\n", "a tree starts with"),
        ("#NEXUS\nbegin data; end;", "without a tree"),
        ("((A:inf,B:1):1,(C:1,D:1):1);", "infinite branch length"),
        ("((A,B),(C,(D,A)));", "2 tips have the duplicate name 'A'"),
    ],
)
def test_faulty_trees(text, message, write):
    with pytest.raises(InputError, match=message):
        load(ABCD, tree=write("tree.nwk", text))


def test_limit_on_nodes(write, monkeypatch):
    monkeypatch.setattr("phylobcg.formats.trees.newick.MAX_NODES", 50)
    with pytest.raises(InputError, match="has over 50 nodes"):
        load(ABCD, tree=write("tree.nwk", "(" * 99))
