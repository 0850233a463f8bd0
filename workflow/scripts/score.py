from phylobcg.paper.batches import read_estimates
from phylobcg.paper.score_tables import score_table, summary_table, write_table
from phylobcg.pipeline.job import job

with job(snakemake):
    settings = snakemake.params.settings
    batches = zip(settings["labels"], snakemake.input.estimates, strict=True)
    estimates = ((labels, item) for labels, path in batches for item in read_estimates(path))
    scores = score_table(estimates, settings["levels"])
    write_table(scores, snakemake.output.scores)
    write_table(summary_table(scores, settings["groups"]), snakemake.output.summary)
