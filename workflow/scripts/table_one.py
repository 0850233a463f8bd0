from phylobcg.network.result import Network
from phylobcg.paper.figures.saving import save_as
from phylobcg.paper.figures.table_one import table_one_figure
from phylobcg.pipeline.job import job

with job(snakemake):
    fits = snakemake.params.settings["fits"]
    networks = dict(zip(fits, map(Network.open, snakemake.input.networks), strict=True))
    save_as(snakemake.output.figure, table_one_figure(networks))
