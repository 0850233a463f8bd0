"""`phylobcg check` on the reference data, whose right answers are known."""

import csv
import json
import re
import shlex

import pytest
from typer.testing import CliRunner

from phylobcg.cli.commands import app


def cases(folder, monkeypatch):
    with (folder / "expected.tsv").open(newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert rows
    for row in rows:
        monkeypatch.chdir(folder / row["name"])
        yield row


def checked(arguments):
    result = CliRunner().invoke(app, ["check", "--json", *arguments], catch_exceptions=False)
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    "kind", ["designs", pytest.param("formats", marks=pytest.mark.statistical)]
)
def test_tables_and_their_flags(kind, reference_data, monkeypatch):
    for case in cases(reference_data / kind, monkeypatch):
        report = checked(shlex.split(case["args"]))
        read = {key: pytest.approx(float(case[key]), rel=1e-9) for key in report["read"]}
        assert report["read"] == read, case["name"]
        assert case["kept_taxa"] in ("", str(report["kept"]["taxa"])), case["name"]
        if kind == "designs":
            kept = re.search(r"(\d+) samples are kept", case["what_is_right"])[1]
            assert report["kept"]["samples"] == int(kept), case["name"]


@pytest.mark.statistical
def test_real_data_sets_read_as_their_own_tools_read_them(reference_data, monkeypatch):
    for case in cases(reference_data / "field", monkeypatch):
        table, *others = case["files"].split(";")
        flags = (f"--{'taxonomy' if 'taxonomy' in name else 'tree'}={name}" for name in others)
        report = checked([table, *flags])
        keys = ("samples", "taxa", "tree_tips", "taxa_in_tree", "taxa_prev_ge_20pct")
        samples, taxa, tips, matched, kept = (int(case[key].replace("NA", "") or 0) for key in keys)
        total = pytest.approx(float(case["total_sum"]), rel=1e-12)
        assert report["read"] == {"samples": samples, "taxa": taxa, "total": total}
        assert report["tree"] == {"tips": tips, "matched": matched}
        assert report["kept"]["taxa"] == kept
        assert ("estimate" in report) == (samples >= 10)
