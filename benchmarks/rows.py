"""What the benchmarks of designs share: their command line, their table and their figures."""

import argparse
import time
from dataclasses import dataclass

import numpy as np
from scipy.stats import sem
from threadpoolctl import threadpool_limits

from phylobcg.arrays import to_pairs
from phylobcg.estimates.selection import select_edges
from phylobcg.network.scores import score

SETS = 10
TIMED_CHAIN = {"chains": 1, "burn_in": 100, "draws": 200}
_FIT_KEYS = ("chains", "burn_in", "draws", "cores")


@dataclass(frozen=True)
class Run:
    first_seed: int
    sets: int | None
    fit: dict
    """Keywords of `fit` and `compare`. Without any, the chains are the default ones."""

    def seeds(self, usual=SETS):
        return range(self.first_seed, self.first_seed + (self.sets or usual))


def main(about, rows, first_seed):
    """`rows` has a function for each name, from a `Run` to the figures of its columns."""
    parser = argparse.ArgumentParser(description=about, epilog=f"Rows: {', '.join(rows)}.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help="by default, all")
    parser.add_argument("--sets", type=int, help=f"data sets a row; {SETS} where they are fitted")
    parser.add_argument("--first-seed", type=int, default=first_seed)
    for key in _FIT_KEYS:
        parser.add_argument(f"--{key.replace('_', '-')}", type=int, help="as of phylobcg fit")
    asked = parser.parse_args()
    if unknown := [name for name in asked.rows if name not in rows]:
        parser.error(f"there is no row {unknown[0]!r}. Choose from {', '.join(rows)}.")
    fit = {key: value for key in _FIT_KEYS if (value := getattr(asked, key)) is not None}
    run, columns = Run(asked.first_seed, asked.sets, fit), None
    for name in asked.rows or rows:
        started = time.process_time()
        with threadpool_limits(1):
            figures = {"row": name} | rows[name](run)
        figures["CPU s"] = f"{time.process_time() - started:.0f}"
        if columns != list(figures):
            columns = list(figures)
            print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
        print(f"| {' | '.join(map(str, figures.values()))} |", flush=True)


def mean(values, digits=3):
    """With its standard error."""
    error = f" ± {sem(values):.{digits}f}" if len(values) > 1 else ""
    return f"{np.mean(values):.{digits}f}{error}"


def scored(truth, probability, fdr):
    return score(to_pairs(truth), select_edges(to_pairs(probability), fdr), to_pairs(probability))


def difference_figures(scores):
    """The FDR is the mean of the sets' shares, and the pooled one the share of all together."""
    found = np.array([own.edges for own in scores])
    false = found * [own.fdr for own in scores]
    return {
        "sets": len(scores),
        "true differences": mean(found - false, 2),
        "false": mean(false, 2),
        "FDR": mean([own.fdr for own in scores]),
        "pooled": f"{false.sum() / max(found.sum(), 1):.3f}",
        "sets with none": int((found == 0).sum()),
    }


def sweep_ratio(slower, faster, turns=5):
    """Of two functions that fit one chain of equal length, and return a `Network`.

    They take turns, because the speed of a shared machine changes. The first turn compiles.
    """
    ratios = [slower().sampling_seconds / faster().sampling_seconds for _ in range(turns + 1)]
    return float(np.median(ratios[1:]))
