from phylobcg.network.result import Network
from phylobcg.paper.figures.community_tree import tree_figure
from phylobcg.paper.figures.saving import save_as
from phylobcg.paper.figures.traces import traces_figure
from phylobcg.pipeline.job import job

with job(snakemake):
    network = Network.open(snakemake.input.network)
    save_as(snakemake.output.tree, tree_figure(network))
    save_as(snakemake.output.traces, traces_figure(network))
