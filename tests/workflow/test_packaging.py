"""The wheel, and the three lists of dependencies."""

import json
import os
import re
import subprocess
import sys
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.workflow.runs import ROOT, read_table, run

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PINS = ROOT / "envs/requirements.txt"


def test_the_conda_environment_lists_the_dependencies_of_the_package():
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    assert conda == [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"]]


def test_the_pins_meet_every_dependency_and_name_no_index():
    lines = [line for line in PINS.read_text().splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^:/]+)?", line) for line in lines)
    pinned = dict(line.split()[0].split("==") for line in lines)
    for line in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]:
        wanted = Requirement(line)
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier


def test_a_wheel_fits_and_runs_in_an_empty_environment(tmp_path):
    """Needs the package index, as the set-up before the tests does."""
    # Without bytecode, every job would parse all of its libraries again.
    unwanted = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    env = {key: value for key, value in os.environ.items() if key not in unwanted}

    def call(*arguments):
        subprocess.run([*map(str, arguments)], cwd=tmp_path, env=env, check=True)

    # By way of a source archive, which also shows that the archive is complete.
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", ROOT)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    call(sys.executable, "-m", "uv", "venv", "--quiet", "--python", sys.executable, "empty env")
    python, program = (tmp_path / "empty env/bin" / name for name in ("python", "phylobcg"))
    install = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", python]
    call(*install, "--constraints", PINS.as_uri(), wheel)

    # One quick method, because this copy of the package compiles afresh.
    others = dict.fromkeys(["adaptive", "phylobcg", "spring", "spring-0.2"], False)
    overlay = {
        "simulation": {"trees": 1, "methods": ["spiec-easi"]},
        "sensitivity": False,
        "calibration": False,
        "datasets": {"example": {"fits": others}},
    }
    env["NUMBA_CACHE_DIR"] = str(tmp_path / "compiled")
    folder = tmp_path / "study"
    run(folder, start=(program, "run"), overlay=overlay, env=env)
    assert len(read_table(folder, "simulation/scores.tsv")) == 2
    assert (folder / "results/report.html").exists()

    inputs = folder / "results/inputs/example"
    files = [inputs / "abundance.csv", "--tree", inputs / "tree.nwk", "--max-taxa", 12]
    call(program, "fit", *files, "--method", "spiec-easi", "--out", "network")
    summary = json.loads((tmp_path / "network/summary.json").read_text())
    assert summary["settings"]["method"] == "spiec-easi"
    assert len((tmp_path / "network/edges.tsv").read_text().splitlines()) == 1 + 12 * 11 // 2
