from phylobcg.paper.batches import read_estimates
from phylobcg.paper.difference_scores import difference_scores, difference_summary
from phylobcg.paper.figures.group_study import differences_figure
from phylobcg.paper.figures.saving import save_as
from phylobcg.paper.score_tables import write_table
from phylobcg.pipeline.job import job

with job(snakemake):
    estimates = (item for path in snakemake.input.estimates for item in read_estimates(path))
    scores = difference_scores(estimates, snakemake.params.levels)
    summary = difference_summary(scores)
    write_table(scores, snakemake.output.scores)
    write_table(summary, snakemake.output.summary)
    save_as(snakemake.output.figure, differences_figure(summary, **snakemake.params.figure))
