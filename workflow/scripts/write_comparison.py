from pathlib import Path

from phylobcg.network.comparison import Comparison
from phylobcg.notes import warning
from phylobcg.pipeline.job import job, progress_logger, warn
from phylobcg.pipeline.writing import refuse_unplanned_layer

with job(snakemake):
    comparison = Comparison.open(snakemake.input.fit).at_fdr(snakemake.params.fdr)
    refuse_unplanned_layer(comparison, snakemake.input.fit, hasattr(snakemake.output, "consensus"))
    comparison.analyse(progress_logger())
    comparison.write(Path(snakemake.output.page).parent)
    comparison.save(snakemake.output.comparison)
    if comparison.converged is False:
        text = f"the chains of a comparison have not converged. {snakemake.output.page} says more."
        warn(warning("not_converged", text))
