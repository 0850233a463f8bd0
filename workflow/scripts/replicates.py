from pathlib import Path

from phylobcg.paper.batches import write_replicates
from phylobcg.paper.replicates import draw_replicates, read_ready_replicates, study_marginals
from phylobcg.pipeline.job import job
from phylobcg.simulate.scenario import Scenario

with job(snakemake):
    settings, numbers = snakemake.params.settings, snakemake.params.numbers
    tree = int(snakemake.wildcards.tree)
    scenario = Scenario.read(Path(snakemake.input.scenario[0]).parent)
    if snakemake.input.ready:
        files = dict(zip(numbers, snakemake.input.ready, strict=True))
        batch = read_ready_replicates(scenario, tree, files)
    else:
        marginals = study_marginals(snakemake.input.marginals, settings["seed"], len(scenario.taxa))
        batch = draw_replicates(scenario, marginals, tree=tree, numbers=numbers, **settings)
    write_replicates(snakemake.output.batch, batch)
