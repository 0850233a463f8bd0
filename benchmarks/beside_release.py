"""Today's code and release f360a11 in turns, on the reference data. `make bench` runs these."""

import json
import os
import statistics
import subprocess
import sys
import tarfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import cohorts, processes, sweeps
from benchmarks.table import row

RELEASE = "f360a11"
HERE = Path(__file__).parents[1]
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}
PATIENCE = 5
"""The release's fit of the wide table is stopped after so many times as long as ours."""


@cache
def both(folder):
    """The root of the release, and ours."""
    archive = folder / "release.tar"
    subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=HERE, check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder / RELEASE, filter="data")
    return folder / RELEASE, HERE


def code_of(root):
    return {"PYTHONPATH": os.pathsep.join([str(root / "workflow"), str(root)])}


def out_for(root, folder):
    """Each has its own, since the release will not replace a later version's files."""
    return folder / f"written by {root.name}"


def wide_files(folder):
    """40 samples of TwinsUK, and the 1,000 taxa that most of them have."""
    files = cohorts.files_of("twinsuk")
    table = pd.read_table(files["table"], index_col=0)
    table = table.iloc[:, np.sort(np.random.default_rng(0).permutation(table.shape[1])[:40])]
    table.to_csv(folder / "wide.tsv", sep="\t")
    return {"table": folder / "wide.tsv", "tree": files["tree"], "max_taxa": 1000}


def sweeps_in_turns(folder, files, count, taxa, environment=None, turns=7, **chain):
    """For each turn, the milliseconds of the release's sweep, of ours, and of a product."""
    settings = json.dumps({"load": files, "burn_in": 100, "number": 1} | chain, default=str)
    command = [sys.executable, "-c", (HERE / "benchmarks/probe.py").read_text(), settings]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}

    def turn(probe):
        print(count, file=probe.stdin, flush=True)
        return float(probe.stdout.readline())

    with ExitStack() as stack:
        probes = []
        for root in both(folder):
            own = os.environ | code_of(root) | (environment or {})
            probes.append(
                stack.enter_context(subprocess.Popen(command, cwd=root, env=own, **pipes))
            )
        for probe in probes:
            turn(probe)
        return np.array([[*map(turn, probes), sweeps.product_ms(taxa, 3)] for _ in range(turns)])


def gain_row(what, before, now, unit, least=None, more=""):
    detail = f"{np.median(now):.3g} {unit}, against {np.median(before):.3g}{more}"
    row(what, np.median(np.divide(before, now)), "times", least=least, detail=detail)


def sweep_rows(folder):
    wide = wide_files(folder)
    before, now, product = sweeps_in_turns(folder, wide, 8, 1000, method="adaptive").T
    detail = f"against {np.median(before / product):.2f}; one takes {np.median(product):.3g} ms"
    row("a sweep, 40 x 1,000", np.median(now / product), "products", most=0.7, detail=detail)
    for label, environment, least in ("AVX2", AVX2, 1.4), ("this CPU", None, 1):
        chain = {"method": "phylobcg", "sampler": "block"}
        before, now, _ = sweeps_in_turns(folder, cohorts.QMP, 512, 54, environment, **chain).T
        gain_row(f"the block sweep, compiled for {label}, is faster", before, now, "ms", least)


def core_rows(folder):
    for label, files, draws in (
        ("QMP", cohorts.QMP, 1000),
        ("Baxter", cohorts.files_of("baxter"), 150),
    ):
        before, now = (
            processes.two_core_gain(files, draws, **code_of(root)) for root in both(folder)
        )
        row(f"a second core, {label}", now, "times", least=1.85, detail=f"against {before:.2f}")


def fits_row(label, files, folder, seeds, least):
    """Of whole commands. The draws that a fit needs differ from seed to seed."""
    runs = [
        [
            processes.fit_command(files, out_for(root, folder), "--seed", seed, **code_of(root))
            for root in both(folder)
        ]
        for seed in range(seeds)
    ]
    before, now = (list(zip(*own, strict=True)) for own in zip(*runs, strict=True))
    converged = [sum(summary["converged"] for summary in own[2]) for own in (now, before)]
    more = "; of {} seeds, {} and {} converged".format(seeds, *converged)
    means = statistics.mean(before[0]), statistics.mean(now[0])
    gain_row(f"a default fit of {label} is faster", *means, "s", least, more)
    row("  peak memory", max(now[1]), "MB", most=round(max(before[1])))


def fit_rows(folder):
    for root in both(folder):  # compiles
        processes.fit_command(cohorts.QMP, out_for(root, folder), "--draws", 50, **code_of(root))
    fits_row("QMP", cohorts.QMP, folder, 5, 1)
    fits_row("Baxter", cohorts.files_of("baxter"), folder, 2, 1.5)
    fits_row("500 taxa of TwinsUK", cohorts.files_of("twinsuk") | {"max_taxa": 500}, folder, 1, 1.5)


def wide_fit_row(folder):
    files, (release, _) = wide_files(folder), both(folder)
    now, megabytes, summary = processes.fit_command(files, folder / "out")
    more = f"; {'converged' if summary['converged'] else 'NOT converged'} in {megabytes:.0f} MB"
    try:
        limit = PATIENCE * now
        before = processes.fit_command(files, folder / "old", limit=limit, **code_of(release))[0]
    except TimeoutError:
        before, more = limit, f", when that was stopped{more}"
    gain_row("a default fit of 40 x 1,000 is faster", before, now, "s", 4, more)


def compile_row(folder):
    before, now = (processes.compile_seconds(folder, **code_of(root)) for root in both(folder))
    row("first compilation", now, "s", most=round(before))
