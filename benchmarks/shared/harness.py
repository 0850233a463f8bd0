"""The command line that every benchmark has, and the table that it prints.

A benchmark names its rows. A row is a function of a `Run` that returns one line of the table, as a
dictionary from headings to cells, or that yields several lines.
"""

import argparse
import os
import sys
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

import phylobcg
from benchmarks.shared.real_data import NoReferenceDataError

SETS = 10
"""The number of data sets in a row that names no other."""
TOY_SETTINGS = {"chains": 1, "burn_in": 5, "draws": 10, "cores": 1}
_SETTING_TYPES = {"method": str, "chains": int, "burn_in": int, "draws": int, "cores": int}


@dataclass(frozen=True)
class Run:
    """What the command line asks of each row."""

    first_seed: int
    sets: int | None
    settings: dict
    """Keywords of `fit` and `compare`, which override those that a row gives."""
    toy: bool = False

    @classmethod
    def at_toy_size(cls, first_seed):
        return cls(first_seed, 1, TOY_SETTINGS, toy=True)

    def seeds(self, usual_sets=SETS):
        return range(self.first_seed, self.first_seed + (self.sets or usual_sets))

    def size(self, usual, *, toy):
        return toy if self.toy else usual

    def fit(self, dataset, **settings):
        return phylobcg.fit(dataset, **settings | self.settings)

    def compare(self, dataset, group, **settings):
        return phylobcg.compare(dataset, group, **settings | self.settings)


def add_toy_flag(parser):
    parser.add_argument(
        "--toy",
        action="store_true",
        help="only show that it runs: one data set a row, and a few sweeps",
    )


def main(description, rows, first_seed=0, toy_rows=None):
    """Print the rows that the command line names, or else all.

    With --toy, only the `toy_rows` are run by default. Name enough to reach every function.
    """
    parser = argparse.ArgumentParser(description=description, epilog=f"Rows: {', '.join(rows)}.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help="by default, all")
    parser.add_argument("--sets", type=int, help="the number of data sets in each row")
    parser.add_argument("--first-seed", type=int, default=first_seed)
    for name, kind in _SETTING_TYPES.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=kind, help="as of phylobcg fit")
    add_toy_flag(parser)
    flags = parser.parse_args()
    if unknown := [name for name in flags.rows if name not in rows]:
        parser.error(f"there is no row {unknown[0]!r}. Choose from {', '.join(rows)}.")
    given = {name: value for name in _SETTING_TYPES if (value := getattr(flags, name)) is not None}
    if not flags.toy:
        run, usual_rows = Run(flags.first_seed, flags.sets, given), rows
    elif given or flags.sets:
        parser.error("--toy sets the sizes itself. Leave it out to choose your own.")
    else:
        run, usual_rows = Run.at_toy_size(flags.first_seed), toy_rows or rows
    print_table({name: rows[name] for name in flags.rows or usual_rows}, run)


def print_table(rows, run):
    """Print each line in Markdown as it comes, under new headings whenever they change."""
    headings = None
    with threadpool_limits(1):
        for line in _lines(rows, run):
            if headings != list(line):
                headings = list(line)
                print(f"\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
            print(f"| {' | '.join(map(str, line.values()))} |", flush=True)


def _lines(rows, run):
    for name, row in rows.items():
        started = _cpu_seconds()
        try:
            lines = row(run)
            for line in [lines] if isinstance(lines, dict) else lines:
                yield {"row": name} | line | {"CPU s": f"{_cpu_seconds() - started:.0f}"}
                started = _cpu_seconds()
        except NoReferenceDataError as error:
            print(f"Skipped {name}: {error}", file=sys.stderr)


def _cpu_seconds():
    """Return the CPU time of this process and of its finished children."""
    return sum(os.times()[:4])


def measured(label, value, unit="", *, most=None, least=None, detail=""):
    """Return a line that sets one figure beside its target, if it has one."""
    target = ""
    if most or least:
        is_met = value <= most if most else value >= least
        target = f"{'≤' if most else '≥'} {most or least:g}: {'met' if is_met else 'MISSED'}"
    figure = f"{value:.3g}" if value < 1000 else f"{value:,.0f}"
    return {"measured": label, "figure": f"{figure} {unit}", "target": target, "detail": detail}
