"""Every benchmark runs at a toy size, so that none can break unseen."""

import re
import runpy
import sys

import pytest

from tests.conftest import ROOT

BENCHMARKS = sorted(path.stem for path in (ROOT / "benchmarks").glob("*.py"))


def cells(line):
    return [cell.strip() for cell in line.split("|")[1:-1]]


@pytest.mark.statistical
@pytest.mark.filterwarnings("ignore:.*found in sys.modules")  # one benchmark imports another
@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_benchmark_prints_its_table_with_finite_figures(name, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, "--toy"])
    runpy.run_module(f"benchmarks.{name}", run_name="__main__")
    printed, errors = capsys.readouterr()
    tables = [block.splitlines() for block in re.findall(r"(?:^\|.*\n)+", printed, re.MULTILINE)]
    skipped = re.findall(r"^Skipped (\S+): (.*)", errors, re.MULTILINE)

    assert tables or skipped
    for headings, _, *lines in tables:
        assert lines, headings
        for line in lines:
            assert len(cells(line)) == len(cells(headings)), line
            figures = " ".join(cells(line)[1:-1])  # between the row's name and its CPU time
            assert re.search(r"\d", figures), line
            assert not re.search(r"\b(nan|inf|None)\b", figures), line
    if skipped:
        pytest.skip(f"{len(skipped)} rows did not run: {skipped[0][1]}")
