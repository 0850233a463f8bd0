"""Tables as people save them: the same data set, or a message that names the cause."""

import csv
import gzip

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from phylobcg.data.loading import check, load
from phylobcg.errors import InputError
from phylobcg.formats.cells import sheets, source
from phylobcg.support.order import in_order
from tests.data.study import COUNTS, METADATA, assert_same, delimited, rows_of, zipped

ROWS = rows_of(COUNTS)
HEADER, *BODY = ROWS
TEXT = delimited(ROWS)
seeded = settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


def with_numbers(spell, delimiter=","):
    rows = [[name, *(spell(int(cell)) for cell in cells)] for name, *cells in BODY]
    return delimited([HEADER, *rows], delimiter)


def with_cell(text, row=3, column=2):
    rows = [list(cells) for cells in ROWS]
    rows[row][column] = text
    return delimited(rows)


RESAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": delimited(ROWS, "\t").encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "big-endian UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "UTF-32": TEXT.encode("utf-32"),
    "Windows-1252": TEXT.encode("cp1252"),
    "UTF-8 with a mark, and a line of Windows-1252": TEXT.encode("utf-8-sig") + b"# \xe9\n",
    "split accents": TEXT.replace("ü", "u\u0308"),
    "gzip": gzip.compress(TEXT.encode()),
    "zip": zipped({"counts.csv": TEXT}),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "decimal commas": with_numbers(lambda x: f"{x},0", ";"),
    "thousands commas": with_numbers(lambda x: f"{x:,}"),
    "thousands points": with_numbers(lambda x: f"{x:,}".replace(",", ".") + ",00", ";"),
    "thousands spaces": with_numbers(lambda x: f"{x:,}".replace(",", "\u00a0"), ";"),
    "exponents": with_numbers(lambda x: f"{x:E}"),
    "separator line": "sep=|\n" + delimited(ROWS, "|"),
    "titles": "Counts, final\n\nExported by,me\n# a comment\n" + TEXT + "# the end\n",
    "blank rows": TEXT.replace("\n", "\n,,,\n \n"),
    "stray spaces": TEXT.replace(",", " , "),
    "trailing separators": TEXT.replace("\n", ",\n"),
    "group row": delimited([["", *"aabbcc"], *ROWS]),
    "units row": delimited([HEADER, ["", *["reads"] * 6], *BODY]),
    "totals": COUNTS.assign(Total=COUNTS.sum(axis=1)).T.assign(Sum=7).T.to_csv(),
    "totals in German": delimited([*ROWS, ["Gesamt", *COUNTS.sum()]]),
    "annotation column": COUNTS.assign(site=METADATA["site"]).to_csv(),
    "IDs last": delimited(row[::-1] for row in ROWS),
    "pandas row numbers": COUNTS.reset_index().to_csv(),
    "R's write.table": delimited([HEADER[1:], *BODY], " ", quoting=csv.QUOTE_ALL),
}


@pytest.mark.parametrize("kind", RESAVED)
def test_resaved_table(kind, write, tree, with_tree):
    assert_same(load(write("counts", RESAVED[kind]), tree=tree), with_tree)


@pytest.mark.parametrize(
    ("kind", "code", "fact"),
    [
        ("Windows-1252", "not_utf8", "line 1 "),
        ("UTF-8 with a mark, and a line of Windows-1252", "not_utf8", "line 14 "),
        ("totals", "not_abundances", "'Sum'"),
        ("annotation column", "not_abundances", "'site'"),
        ("titles", "titles_skipped", "line 5 "),
    ],
)
def test_guesses_and_omissions_are_reported(kind, code, fact, write, tree):
    notes = load(write("counts", RESAVED[kind]), tree=tree).provenance.notes
    assert any(fact in note and note.code == code for note in notes)


@pytest.mark.parametrize("name", ["€5", "½", "µg/L", "°C", "土壤", "Łódź"])
def test_valid_utf_8_is_never_taken_for_another_encoding(name):
    """A statistical detector misreads some short tables, such as that with €5."""
    text, notes = f"id\tS0\tS1\nOTU0\t1\t0\n{name}\t0\t0\n", []
    assert source.Source("table", text.encode(), "").text(notes) == text
    assert not notes


CELL = r"counts, line 4 \('003'\), column '1e3': "
REFUSED = {
    CELL + "-4 is negative": with_cell("-4"),
    CELL + "the value is missing .the cell is empty": with_cell(""),
    CELL + "the value is missing .'NA'": with_cell("NA"),
    CELL + "the value is missing .'#DIV/0!'": with_cell("#DIV/0!"),
    CELL + "'inf' is not a number": with_cell("inf"),
    CELL + "'1_000' is not a number": with_cell("1_000"),
    "inf is too large": with_cell("1e999"),
    "lacks the percent sign": with_cell("5%"),
    "'1,5' has a decimal comma, but '2.5'": with_cell("1,5") + "013,2.5,1,1,1,1,1\n",
    "could have decimals or a thousands": with_numbers(lambda x: f"{x:,}".replace(",", "."), ";"),
    "line 14 .*the value is missing": TEXT + "013,5,6",
    "line 14 .*'ND' is not a number": TEXT + "013" + ",ND" * 6,
    "line 14: has a value in column 8": TEXT + "013,1,2,3,4,5,6,7",
    "line 4: '001' .* duplicate .* line 2": with_cell("001", column=0),
    "line 1: columns 2 and 3 .* '007'": with_cell("007 ", row=0),
    "line 4: has no ID": with_cell("", column=0),
    "column 3, which has no name": delimited([["sample", "a", "", "", "d", "e", "f"], *BODY]),
    "line 4: a quotation mark is never closed": TEXT.replace("\n003,", '\n"003,'),
    "has no table of abundances": delimited([HEADER]),
    "is empty": "\n",
    "not valid utf-16": TEXT.encode("utf-16")[:-1],
    "neither text nor": b"\xd0\xcf\0\0\0\0",
    "nested more than 3 deep": gzip.compress(zipped({"a": zipped({"b": RESAVED["gzip"]})})),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusal_names_the_place_and_cause(message, write, tree):
    with pytest.raises(InputError, match=message):
        load(write("counts", REFUSED[message]), tree=tree)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: cannot be read"):
        load(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("module", "limit", "content", "message"),
    [
        (source, "MAX_BYTES", TEXT, "is more than the limit"),
        (source, "MAX_BYTES", gzip.compress(b"0," * 9000), "unpacks to more than the limit"),
        (source, "MAX_BYTES", zipped({"a": b"0," * 9000}), "unpacks to more than the limit"),
        (sheets, "MAX_CELLS", TEXT * 4, "has over 200 cells"),
    ],
    ids=["stored", "gzip", "zip", "cells"],
)
def test_limits(module, limit, content, message, write, monkeypatch):
    monkeypatch.setattr(module, limit, 200)
    with pytest.raises(InputError, match=message):
        load(write("counts", content))


def test_deeply_nested_json_is_refused(write):
    with pytest.raises(InputError, match="nested too deeply"):
        load(write("table.biom", '{"rows":' + "[" * 200_000))


@seeded
@given(
    names=st.lists(
        st.text("ab07é,;'\" .=$", min_size=1, max_size=6).map(lambda name: f"t{name}t"),
        min_size=3,
        max_size=6,
        unique=True,
    ),
    seed=st.integers(0, 1000),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    transposed=st.booleans(),
)
def test_any_names_and_numbers_come_back(names, seed, delimiter, encoding, transposed, write):
    # Two names with a semicolon would be lineages, and a plain name beside those is no taxon.
    names = [names[0], *(name.replace(";", ":") for name in names[1:])]
    values = np.random.default_rng(seed).lognormal(0, 8, (10, len(names)))
    mark = "," if delimiter == ";" else "."
    rows = [["id", *names]]
    rows += [[f"0{i}", *(str(x).replace(".", mark) for x in row)] for i, row in enumerate(values)]
    text = delimited(zip(*rows, strict=True) if transposed else rows, delimiter)
    path = write("table", text.encode(encoding))
    dataset = load(path, taxa_in="rows" if transposed else "columns")
    assert dataset.taxa == tuple(in_order(names))
    np.testing.assert_array_equal(dataset.abundance, values[:, [*map(names.index, dataset.taxa)]])


@settings(seeded, max_examples=150)
@given(
    start=st.integers(0, len(TEXT)),
    length=st.integers(0, 400),
    insert=st.text('\n\t,;"#a1.- ', max_size=5),
)
def test_a_damaged_table_is_read_or_refused_but_never_crashes(start, length, insert, write):
    path = write("counts", TEXT[:start] + insert + TEXT[start + length :])
    try:
        result = check(path, taxa_in="columns")
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert result.problem or np.isfinite(result.dataset.values).all()
