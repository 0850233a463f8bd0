from pathlib import Path

import pandas as pd

from phylobcg.paper.score_tables import write_table
from phylobcg.pipeline.job import job, read_usage

with job(snakemake):
    write_table(pd.DataFrame(read_usage(Path(snakemake.log[0]).parent)), snakemake.output.table)
