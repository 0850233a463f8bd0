import pandas as pd

from phylobcg.paper.figures.sample_sizes import samples_figure
from phylobcg.paper.figures.saving import save_as
from phylobcg.pipeline.job import job

with job(snakemake):
    summary = pd.read_table(snakemake.input.summary)
    for metric in ("fdr", "mcc"):
        drawn = samples_figure(summary, metric, **snakemake.params.settings)
        save_as(snakemake.output[metric], drawn)
