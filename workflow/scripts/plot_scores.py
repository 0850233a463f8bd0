import pandas as pd

from phylobcg.paper.figures.recovery import scores_figure
from phylobcg.paper.figures.saving import save_as
from phylobcg.pipeline.job import job

with job(snakemake):
    summary = pd.read_table(snakemake.input.summary)
    scenarios = pd.read_table(snakemake.input.scenarios)
    origin = snakemake.params.settings["origin"]
    save_as(snakemake.output.figure, scores_figure(summary, scenarios, origin))
