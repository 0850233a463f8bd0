"""`python -m benchmarks.reading`: how the time to read a table grows with its cells.

The small table is the size of TwinsUK's, and as sparse. Times are the best of two, in CPU seconds.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from phylobcg.data.dataset import Provenance
from phylobcg.data.load_steps.matched_table import read_and_match

SAMPLES, TAXA, FILLED = 1_024, 8_480, 0.12
MOST_GROWTH = 12


def generated(taxa):
    rng = np.random.default_rng(0)
    counts = np.zeros((taxa, SAMPLES), np.int32)
    for row in counts:
        present = rng.random(SAMPLES) < FILLED
        row[present] = np.ceil(rng.lognormal(1, 2, present.sum()))
    return pd.DataFrame(counts).add_prefix("s").add_prefix("OTU", axis=0).rename_axis("OTU")


def write_long(table, path):
    rows, columns = np.nonzero(table.to_numpy())
    cells = {"OTU": table.index[rows], "Sample": table.columns[columns]}
    pd.DataFrame(cells | {"Abundance": table.to_numpy()[rows, columns]}).to_csv(path, index=False)


WRITERS = {
    "text": lambda table, path: table.to_csv(path, sep="\t"),
    "long": write_long,
    "Parquet": lambda table, path: table.to_parquet(path),
}


def seconds(path):
    start = time.process_time()
    read_and_match(path, None, None, None, None, None, Provenance())
    return time.process_time() - start


def main(kinds):
    print("| format | small | ten times the taxa | growth |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "table"
        for kind in kinds:
            spent = []
            for taxa in TAXA, 10 * TAXA:
                WRITERS[kind](generated(taxa), path)
                spent.append(min(seconds(path), seconds(path)))
            growth = spent[1] / spent[0]
            verdict = f"≤ {MOST_GROWTH}: {'met' if growth <= MOST_GROWTH else 'MISSED'}"
            print(
                f"| {kind} | {spent[0]:.1f} s | {spent[1]:.1f} s | {growth:.1f}, {verdict} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:] or WRITERS)
