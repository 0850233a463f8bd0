"""What release f360a11 finds on the sets of `small_studies`.

`python -m benchmarks.small_release [CASE ...]` takes half a CPU hour. The release's rule seldom
stops on few samples, so its fits are capped.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.beside_release import both, code_of
from benchmarks.small_studies import CASES, pooled, scored

_FIELDS = "samples taxa abundance values scale tree_correlation newick covariates covariate_names"
_FITS = """
import pickle, sys, numpy, phylobcg
sets = [phylobcg.Dataset(**fields) for fields in pickle.load(sys.stdin.buffer)]
fits = (phylobcg.fit(dataset, seed=seed, max_draws=2000) for seed, dataset in enumerate(sets))
numpy.savez(sys.argv[1], *(fit.probability for fit in fits))
"""


def probabilities(datasets, folder):
    release, out = both(folder)[0], folder / "probabilities.npz"
    sets = [{name: getattr(dataset, name) for name in _FIELDS.split()} for dataset in datasets]
    command, environment = [sys.executable, "-c", _FITS, out], os.environ | code_of(release)
    subprocess.run(command, input=pickle.dumps(sets), cwd=release, env=environment, check=True)
    with np.load(out) as stored:
        return list(stored.values())


def main(*cases):
    print("| case | edges | FDR | MCC |")
    with tempfile.TemporaryDirectory() as folder:
        for case in cases or CASES:
            datasets, truths = zip(*CASES[case](), strict=True)
            scores = list(map(scored, truths, probabilities(datasets, Path(folder))))
            print(f"| {case} | {pooled(scores)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
