from phylobcg.paper.figures.diffusion import diffusion_figure
from phylobcg.paper.figures.saving import save_as
from phylobcg.paper.figures.schematic import schematic_figure
from phylobcg.pipeline.job import job
from phylobcg.support.streams import generator

with job(snakemake):
    rng = generator(snakemake.params.settings["seed"], "diffusion example")
    save_as(snakemake.output.schematic, schematic_figure())
    save_as(snakemake.output.diffusion, diffusion_figure(rng))
