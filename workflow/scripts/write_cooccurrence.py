from pathlib import Path

from phylobcg.association.adoption import design_notes, with_design
from phylobcg.data.dataset import Dataset
from phylobcg.outputs.export import write_cooccurrence
from phylobcg.pipeline.job import job

with job(snakemake):
    (dataset,) = with_design([Dataset.open(snakemake.input.data)])
    print(*design_notes(dataset), sep="\n")
    write_cooccurrence(dataset, snakemake.params.fdr, Path(snakemake.output.table))
