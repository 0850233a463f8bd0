"""R's classes, beside objects that have to be walked through to reach them."""

import struct

import numpy as np
import pytest

from phylobcg.data.loading import load
from phylobcg.errors import InputError
from tests.data import study
from tests.data.study import (
    COUNTS,
    METADATA,
    RANKS,
    TAXA,
    assert_same,
    r_frame,
    r_matrix,
    r_object,
)
from tests.data.study import r_char as char
from tests.data.study import r_ints as ints
from tests.data.study import r_tagged as tagged
from tests.formats.read_notes import note_on

NULL = ints(254)


def symbol(name):
    return ints(1) + char(name)


def r_list(**items):
    return r_object("list", list(items.values()), {"names": r_object("text", list(items))})


def s4(name, **slots):
    return r_object("S4", attributes=slots | {"class": r_object("text", [name])})


def environment(**items):
    """Hashed, as R6 makes them, inside the base namespace."""
    buckets = r_object("list", [NULL, *(tagged({name: item}) for name, item in items.items())])
    return ints(4, 1, 250) + NULL + buckets + NULL


def alternative(form, state, attributes=NULL):
    return ints(238, 2) + symbol(form) + NULL + state + attributes


CALL = ints(244, 0, 6) + NULL + ints(0) + symbol("f") + ints(0) + NULL
BYTECODE = (
    ints(21, 1)
    + r_object("integer", [12, 1])
    + ints(3)
    + CALL
    + ints(243, 0, 14)
    + r_object("real", [1])
)
UNNEEDED = {
    "raw": ints(24, 3) + b"\1\2\3",
    "pointer": ints(22) + NULL + environment(shared=ints(24, 1) + b"A"),
    "function": ints(3 | 1 << 10, 249, 0, 1) + char("stats") + NULL + BYTECODE,
    "builtin": ints(8, 3) + b"sum",
    "complex": ints(15, 1) + struct.pack(">2d", 1, 2),
    "weak reference": ints(23),
    "reference": ints(255 | 1 << 8),
    "another package's vector": alternative("vroom_chr", NULL),
}


def data_frame(frame, with_names=True):
    columns = {
        h: r_object("real" if c.dtype.kind in "if" else "text", list(c)) for h, c in frame.items()
    }
    names = r_object("text", list(frame.index)) if with_names else symbol("\1NULL\1")
    return s4(
        "DFrame",
        rownames=names,
        nrows=r_object("integer", [len(frame)]),
        listData=r_list(**columns),
    )


def sparse(frame):
    columns, rows = np.nonzero(frame.to_numpy().T)
    starts = np.searchsorted(columns, range(frame.shape[1] + 1))
    return s4(
        "dgCMatrix",
        i=r_object("integer", rows),
        p=r_object("integer", starts),
        x=r_object("real", frame.to_numpy()[rows, columns]),
        Dimnames=r_object("list", [NULL, NULL]),
    )


def experiment(old=False, tree=True, **assays):
    """Its tree's tips have other labels, and are tied to the rows by their numbers."""
    data = s4("SimpleList", listData=r_list(**assays))
    tips = study.r_tree([f"tip{number}" for number in range(6)])
    nodes = alternative("compact_intseq", r_object("real", [6, 1, 1]))
    links = s4(
        "LinkDataFrame", listData=r_list(nodeNum=nodes, whichTree=r_object("text", ["phylo"] * 6))
    )
    return s4(
        "TreeSummarizedExperiment",
        assays=s4("ShallowSimpleListAssays", **{".xData": environment(data=data)})
        if old
        else s4("SimpleAssays", data=data),
        NAMES=r_object("text", TAXA),
        elementMetadata=data_frame(RANKS, with_names=False),
        colData=data_frame(METADATA),
        **({"rowTree": r_list(phylo=tips), "rowLinks": links} if tree else {}),
        metadata=r_list(**UNNEEDED),
    )


def fields(*names):
    parts = r_frame(COUNTS.T), r_frame(RANKS), r_frame(METADATA), study.r_tree()
    return UNNEEDED | dict(zip(names, parts, strict=True))


SHARES = r_matrix(COUNTS.T / COUNTS.sum(axis=1))
STUDIES = {
    "phyloseq": lambda: study.phyloseq(refseq=s4("DNAStringSet", **UNNEEDED)),
    "TreeSummarizedExperiment": lambda: experiment(relabundance=SHARES, counts=r_matrix(COUNTS.T)),
    "TreeSummarizedExperiment, sparse": lambda: experiment(shares=SHARES, reads=sparse(COUNTS.T)),
    "TreeSummarizedExperiment, old": lambda: experiment(old=True, counts=r_matrix(COUNTS.T)),
    "microeco": lambda: environment(
        **fields("otu_table", "tax_table", "sample_table", "phylo_tree")
    ),
    "ampvis2": lambda: r_list(**fields("abund", "tax", "metadata", "tree")),
}


@pytest.mark.parametrize("kind", STUDIES)
def test_a_study_in_one_object(kind, write, tree):
    expected = load(COUNTS, tree=tree, taxonomy=RANKS, metadata=METADATA, covariates=["age"])
    path = write("study.rda", study.rda(first=r_list(**UNNEEDED), study=STUDIES[kind]()))
    dataset = load(path, covariates=["age"])
    assert_same(dataset, expected)
    assert dataset.provenance.inputs["table"]["format"] == kind.partition(",")[0]
    assert_same(load(COUNTS, tree=path, taxonomy=path, metadata=path, covariates=["age"]), expected)


def test_the_assay_that_was_read_is_named(write, with_taxonomy):
    item = experiment(tree=False, pa=r_matrix(COUNTS.T.clip(upper=1)), raw=r_matrix(COUNTS.T))
    dataset = load(write("se.rds", study.rds(item)))
    assert_same(dataset, with_taxonomy)
    assert "'raw' was read" in note_on(dataset, "matrix_chosen")


def test_ascii_and_names_that_r_has_not_spelt_out_yet(write):
    samples = "238 2 1 9 15 deferred_string 254 2 14 10 1 2 3 4 5 6 7 8 9.5 1e5 13 1 0 254"
    text = (
        f"A 3 1 1 5 UTF-8 525 20 {' '.join(map(str, range(1, 21)))} "
        f"1026 1 9 3 dim 13 2 10 2 1026 1 9 8 dimnames 19 2 {samples} "
        r"16 2 9 6 OTU\0401\? 9 2 \303\251 254 "
    )
    dataset = load(write("m.rds", text.replace(" ", "\n")), taxa_in="columns")
    assert set(dataset.taxa) == {"OTU 1?", "é"}
    assert set(dataset.samples) == {*"12345678", "9.5", "1e+05"}
    assert dataset.abundance.sum() == 210


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (ints(14, 2**31 - 1), "is a truncated R file"),
        (ints(99), "is a damaged R file"),
        (ints(19, 1) * 5000 + NULL, "nested too deeply"),
        (alternative("compact_intseq", r_object("real", [2e9, 1, 1])), "more than the limit"),
        (s4("lm"), "no table.* 'lm'"),
        (experiment(counts=s4("DelayedMatrix")), r"DelayedMatrix.* as\.matrix"),
    ],
    ids=["long", "type", "deep", "huge", "other", "delayed"],
)
def test_refusals(item, message, write):
    with pytest.raises(InputError, match=message):
        load(write("x.rds", study.rds(item)))
