import pandas as pd
import pytest

from phylobcg.support.spreadsheet import as_text, write_tsv


@pytest.mark.parametrize("name", ["=A1", "+x", "-2+3", "@SUM(1)", " \t=1", "'=already"])
def test_a_formula_gets_one_apostrophe(name):
    assert as_text(name) == "'" + name


@pytest.mark.parametrize("name", ["007", "-0.5", "a=b", "'Candidatus' X", ""])
def test_other_text_is_unchanged(name):
    assert as_text(name) == name


def test_cells_and_headings(tmp_path):
    table = pd.DataFrame({"=h": ["=c", None], "on": [True, False], "x": [-1 / 3, float("nan")]})
    write_tsv(table, tmp_path / "t.tsv")
    assert (tmp_path / "t.tsv").read_text() == "'=h\ton\tx\n'=c\tTRUE\t-0.333333\n\tFALSE\t\n"
    assert table.iloc[0, 0] == "=c"


@pytest.mark.parametrize("dtype", [object, "boolean"])
def test_a_logical_column_with_gaps_is_spelt_as_r_reads_it(tmp_path, dtype):
    table = pd.DataFrame({"on": pd.Series([True, None, False], dtype=dtype), "taxon": "true"})
    write_tsv(table, tmp_path / "t.tsv")
    assert (tmp_path / "t.tsv").read_text() == "on\ttaxon\nTRUE\ttrue\n\ttrue\nFALSE\ttrue\n"
