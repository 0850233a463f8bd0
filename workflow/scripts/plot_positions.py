from phylobcg.network.result import Network
from phylobcg.paper.figures.positions import positions_figure
from phylobcg.paper.figures.saving import save_as
from phylobcg.pipeline.job import job

with job(snakemake):
    save_as(snakemake.output.figure, positions_figure(Network.open(snakemake.input.network)))
