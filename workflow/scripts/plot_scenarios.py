from pathlib import Path

from phylobcg.paper.figures.saving import save_as
from phylobcg.paper.figures.true_graph import scenario_figure
from phylobcg.paper.figures.violins import violins_figure
from phylobcg.pipeline.job import job
from phylobcg.simulate.scenario import Scenario

with job(snakemake):
    folders = dict.fromkeys(Path(file).parent for file in snakemake.input.scenarios)
    trees = snakemake.params.settings["trees"]
    scenarios = dict(zip(trees, map(Scenario.read, folders), strict=True))
    save_as(snakemake.output.violins, violins_figure(scenarios))
    pictures = [file for file in snakemake.output.trees if file.endswith(".png")]
    for picture, (tree, scenario) in zip(pictures, scenarios.items(), strict=True):
        save_as([picture], scenario_figure(tree, scenario))
