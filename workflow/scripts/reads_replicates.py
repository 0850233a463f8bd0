from phylobcg.paper.batches import write_replicates
from phylobcg.paper.calibration_replicates import draw_reads
from phylobcg.pipeline.job import job

with job(snakemake):
    batch = draw_reads(**snakemake.params.settings, numbers=snakemake.params.numbers)
    write_replicates(snakemake.output.batch, batch)
