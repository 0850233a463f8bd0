import pandas as pd

from phylobcg.plots.study.saving import save_as
from phylobcg.plots.study.scores import scores_figure
from phylobcg.study.job import job

with job(snakemake):
    summary = pd.read_table(snakemake.input.summary)
    scenarios = pd.read_table(snakemake.input.scenarios)
    origin = snakemake.params.settings["origin"]
    save_as(snakemake.output.figure, scores_figure(summary, scenarios, origin))
