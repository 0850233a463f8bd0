from phylobcg.network.result import Network
from phylobcg.paper.figures.circular_networks import networks_figure
from phylobcg.paper.figures.fit_titles import titled
from phylobcg.paper.figures.saving import save_as
from phylobcg.pipeline.job import job

with job(snakemake):
    fits = snakemake.params.settings["fits"]
    networks = dict(zip(fits, map(Network.open, snakemake.input.networks), strict=True))
    panels = titled(networks, snakemake.params.settings["is_study"])
    save_as(snakemake.output.figure, networks_figure(panels))
