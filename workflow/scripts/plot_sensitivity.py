import pandas as pd

from phylobcg.paper.figures.saving import save_as
from phylobcg.paper.figures.sensitivity import sensitivity_figure
from phylobcg.pipeline.job import job

with job(snakemake):
    summary = pd.read_table(snakemake.input.summary)
    origin = snakemake.params.settings["origin"]
    save_as(snakemake.output.figure, sensitivity_figure(summary, origin))
