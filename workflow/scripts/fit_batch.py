from phylobcg.paper.batches import read_replicates, write_estimates
from phylobcg.paper.replicate_fits import estimate
from phylobcg.pipeline.job import job
from phylobcg.settings import Settings

with job(snakemake):
    settings = Settings(**snakemake.params.settings)
    estimates = [
        estimate(replicate, settings) for replicate in read_replicates(snakemake.input.data)
    ]
    write_estimates(snakemake.output.estimates, estimates)
