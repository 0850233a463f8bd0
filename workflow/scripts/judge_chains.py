from phylobcg.pipeline.chain_jobs import judge
from phylobcg.pipeline.job import job

with job(snakemake):
    judge(snakemake.input.problem, snakemake.output.verdict)
