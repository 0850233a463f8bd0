"""The table of co-occurrence, which is written before the chains start.

It is apart from `export`, whose libraries would otherwise take memory for as long as chains run.
"""

from pathlib import Path

from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.render.module_tables import cooccurrence_table
from phylobcg.support.spreadsheet import write_tsv
from phylobcg.support.storage import atomic_path


def write_cooccurrence(analyses: DataAnalyses, path: Path) -> int:
    """Write the table, and return how many pairs it selects."""
    table = cooccurrence_table(analyses)
    with atomic_path(path) as scratch:
        write_tsv(table, scratch)
    return int(table["selected"].sum())
