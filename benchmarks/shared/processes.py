"""Wall time and peak memory of whole commands, and the gain from a second core."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd

_CORES = """
import json, statistics, sys, time
import phylobcg
dataset = phylobcg.load(**json.loads(sys.argv[1]))
def sampling(cores):
    stamps = []
    note = lambda progress: "analysis" in str(progress) or stamps.append(time.perf_counter())
    phylobcg.fit(dataset, burn_in=0, draws=int(sys.argv[2]), cores=cores, progress=note)
    return stamps[-1] - stamps[0]
print(statistics.median(sampling(1) / sampling(2) for _ in range(3)))
"""
_TINY_FIT = """
from phylobcg.simulate.kinds import simulate
import phylobcg, sys
phylobcg.fit(simulate("plain", 0, taxa=20)[0], burn_in=0, draws=10).write(sys.argv[1])
"""
# A process's peak memory starts at its parent's, so a small one stands in between.
_MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_TOY_TAXA = 15


class TimedFit(NamedTuple):
    seconds: float
    megabytes: float
    summary: dict
    edges: pd.DataFrame | None
    """edges.tsv, indexed by pair. A comparison has none, nor has co-occurrence alone."""


def run_python(*arguments, **environment):
    """Return the wall seconds, the peak memory in MB and the printed words of one process."""
    command = [sys.executable, "-c", _MEASURE, *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    *output, seconds, peak = done.stdout.split()
    return float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6, output


def compile_seconds(run):
    """Return how much longer the first default fit with its outputs takes than the second."""
    with tempfile.TemporaryDirectory() as folder:
        cache = run.size({"NUMBA_CACHE_DIR": f"{folder}/cache"}, toy={})
        first, second = (run_python("-c", _TINY_FIT, f"{folder}/out", **cache)[0] for _ in range(2))
    return first - second


def timed_fit(run, inputs, *flags, command="fit"):
    """Time `phylobcg fit` on two cores, for `inputs` that are keywords of `load`."""
    options = {"cores": 2} | inputs | run.settings | run.size({}, toy={"max_taxa": _TOY_TAXA})
    words = [options.pop("table")]
    for name, value in options.items():
        words += f"--{name.replace('_', '-')}", value
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out"
        arguments = "-m", "phylobcg", command, *words, *flags, "--out", out
        seconds, megabytes, _ = run_python(*arguments)
        edges = None
        if (out / "edges.tsv").exists():
            edges = pd.read_table(out / "edges.tsv", dtype={"source": str, "target": str})
            edges = edges.set_index(["source", "target"]).sort_index()
        return TimedFit(seconds, megabytes, json.loads((out / "summary.json").read_text()), edges)


def two_core_gain(inputs, draws):
    """Return how many times as fast four chains sample on two cores as on one."""
    arguments = "-c", _CORES, json.dumps(inputs, default=str), draws
    return float(run_python(*arguments)[2][-1])
