from pathlib import Path

from phylobcg.data.qmp import read_qmp
from phylobcg.pipeline.job import job
from phylobcg.pipeline.qmp_checksum import checked_copy
from phylobcg.simulate.scenario_files import write_matrix
from phylobcg.simulate.trees import to_newick
from phylobcg.support.storage import write_text

with job(snakemake):
    table, tree = read_qmp(checked_copy(snakemake.input.rdata))
    write_matrix(Path(snakemake.output.table), table.to_numpy(), table.index, table.columns)
    write_text(snakemake.output.tree, to_newick(tree) + "\n")
