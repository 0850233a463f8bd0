from phylobcg.study.compilation import compile_family
from phylobcg.study.job import job

with job(snakemake):
    compile_family(snakemake.wildcards.family)
