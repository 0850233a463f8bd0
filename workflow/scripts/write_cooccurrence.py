from pathlib import Path

from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.adoption import design_notes, with_design
from phylobcg.pipeline.job import job
from phylobcg.render.early_table import write_cooccurrence

with job(snakemake):
    (dataset,) = with_design([Dataset.open(snakemake.input.data)])
    print(*design_notes(dataset), sep="\n")
    write_cooccurrence(DataAnalyses(snakemake.params.fdr, dataset), Path(snakemake.output.table))
