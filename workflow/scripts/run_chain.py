from phylobcg.pipeline.chain_jobs import run_chain
from phylobcg.pipeline.job import job

with job(snakemake):
    run_chain(snakemake.input.problem, int(snakemake.wildcards.chain), snakemake.input.task)
