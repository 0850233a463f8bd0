from phylobcg.paper.batches import write_estimates
from phylobcg.paper.group_fits import compare_replicates
from phylobcg.pipeline.job import job
from phylobcg.settings import Settings

with job(snakemake):
    settings, numbers = Settings(**snakemake.params.settings), snakemake.params.numbers
    estimates = compare_replicates(settings, **snakemake.params.grid, numbers=numbers)
    write_estimates(snakemake.output.estimates, list(estimates))
