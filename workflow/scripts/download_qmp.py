from phylobcg.data.qmp import URL, download
from phylobcg.pipeline.job import job
from phylobcg.pipeline.qmp_checksum import is_published_file

with job(snakemake):
    if not is_published_file(snakemake.output.rdata):
        download(snakemake.config["qmp_source"] or URL, snakemake.output.rdata)
