"""The manual's links lead somewhere, and its tutorial runs as it is written."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / name for name in ("README.md", "CHANGELOG.md", "config/README.md")]
PAGES += sorted((ROOT / "docs").glob("*.md"))


def prose_of(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_has_its_file_and_heading(page):
    links = re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose_of(page))
    assert links
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


@pytest.mark.statistical
def test_the_tutorial_gives_one_network_on_the_command_line_and_in_python(reference_data, tmp_path):
    tutorial = (ROOT / "docs/tutorial.md").read_text()
    for file in (reference_data / "cohorts/baxter").iterdir():
        shutil.copyfile(file, tmp_path / file.name)
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, program in ("sh", ["sh", "-e"]), ("python", [sys.executable]):
        code = "".join(re.findall(rf"(?ms)^```{language}\n(.*?)^```", tutorial))
        subprocess.run([*program, "-c", code], cwd=tmp_path, env=os.environ | path, check=True)

    named = re.findall(r"--out (\S+)", tutorial)
    assert named and all((tmp_path / name).exists() for name in named)
    edges = [(tmp_path / folder / "edges.tsv").read_bytes() for folder in ("gut", "gut-python")]
    assert edges[0] == edges[1]
    assert json.loads((tmp_path / "gut/summary.json").read_text())["edges_selected"] > 50
