from pathlib import Path

import pandas as pd

from phylobcg.paper.replicates import describe_scenario, draw_scenarios
from phylobcg.paper.score_tables import write_table
from phylobcg.pipeline.job import job
from phylobcg.simulate.scenario import Scenario


def folders(files: list[str]) -> list[Path]:
    return [Path(file).parent for file in files if Path(file).name == "graph.csv"]


with job(snakemake):
    ready, targets = folders(snakemake.input.ready), folders(snakemake.output.files)
    scenarios = [*map(Scenario.read, ready)] or draw_scenarios(**snakemake.params.settings)
    rows = []
    for tree, (scenario, folder) in enumerate(zip(scenarios, targets, strict=True), 1):
        scenario.write(folder)
        name = (ready or targets)[tree - 1].name
        rows.append({"tree": tree, "scenario": name, **describe_scenario(scenario)})
    write_table(pd.DataFrame(rows), snakemake.output.table)
