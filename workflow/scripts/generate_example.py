from pathlib import Path

from phylobcg.pipeline.job import job
from phylobcg.simulate.kinds import simulate
from phylobcg.simulate.scenario import Scenario
from phylobcg.simulate.scenario_files import write_matrix

with job(snakemake):
    dataset, graph = simulate("clades", snakemake.params.settings["seed"])
    write_matrix(Path(snakemake.output.table), dataset.abundance, dataset.samples, dataset.taxa)
    Scenario(dataset.taxa, dataset.newick, graph).write(Path(snakemake.output.graph).parent)
