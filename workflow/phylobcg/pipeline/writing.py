"""The guard between the jobs that write a result with edges and one of a wide table without."""

from pathlib import Path
from typing import TYPE_CHECKING

from phylobcg.errors import InputError

if TYPE_CHECKING:
    from phylobcg.network.comparison import Comparison
    from phylobcg.network.result import Network

WIDE_RESULT_MARK = "written_without_edges.done"
"""Beside a stored result, it says that the folder of a table that proved too wide was written."""


def refuse_unplanned_layer(result: "Network | Comparison", stored: str, planned: bool) -> None:
    """Refuse a result without edges in a job that was `planned` for one with them."""
    if planned and not result.has_edges:
        # Snakemake has deleted this job's outputs, which are those of the marked job too.
        Path(stored).with_name(WIDE_RESULT_MARK).unlink(missing_ok=True)
        raise InputError(
            f"{Path(stored).parent}: has too many taxa for edges. Ask for the target `datasets`, "
            "or set `layer: cooccurrence` to ask for this fit's files by name."
        )
