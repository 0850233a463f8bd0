from phylobcg.paper.batches import write_replicates
from phylobcg.paper.calibration_replicates import draw_kinds
from phylobcg.paper.replicates import study_marginals
from phylobcg.pipeline.job import job

with job(snakemake):
    settings = snakemake.params.settings
    marginals = study_marginals(snakemake.input.marginals, settings["seed"], settings["taxa"])
    batch = draw_kinds(marginals, settings["seed"], settings["kinds"], snakemake.params.numbers)
    write_replicates(snakemake.output.batch, batch)
