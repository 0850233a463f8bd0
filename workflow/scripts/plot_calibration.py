import pandas as pd

from phylobcg.paper.figures.calibration import false_edges_figure, mcc_figure, realised_fdr_figure
from phylobcg.paper.figures.saving import save_as
from phylobcg.pipeline.job import job

with job(snakemake):
    summary = pd.read_table(snakemake.input.summary)
    fdr, origin = (snakemake.params.settings[key] for key in ("fdr", "origin"))
    save_as(snakemake.output.fdr, realised_fdr_figure(summary, origin))
    save_as(snakemake.output.false_edges, false_edges_figure(summary, fdr, origin))
    save_as(snakemake.output.mcc, mcc_figure(summary, fdr, origin))
