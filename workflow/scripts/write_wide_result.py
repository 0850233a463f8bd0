from pathlib import Path

from phylobcg.network.comparison import Comparison
from phylobcg.network.result import Network
from phylobcg.pipeline.job import job, progress_logger

with job(snakemake):
    *results, _, dataset, fit, _ = Path(snakemake.input.fit).parts
    if snakemake.params.compares:
        kind, stored = Comparison, Path(*results, "comparisons", dataset, fit, "comparison.npz")
    else:
        kind, stored = Network, Path(*results, "datasets", dataset, fit, "network.npz")
    result = kind.open(snakemake.input.fit).at_fdr(snakemake.params.fdr)
    result.analyse(progress_logger())
    result.write(stored.parent)
    result.save(stored)
