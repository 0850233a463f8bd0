"""Where a data set's fit keeps its chains until it is done.

These files are no outputs, because Snakemake deletes the outputs of an interrupted job.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from phylobcg.network.result import Network


def whole_checkpoint(folder: Path) -> Path:
    """Return the path of the checkpoint that holds all chains of a fit."""
    return folder / "checkpoint.npz"


def was_cut_short(networks: Sequence["Network"]) -> bool:
    """Return whether the cap ended unconverged chains, which a higher cap could continue."""
    first, cap = networks[0].posterior, networks[0].details.get("max_draws")
    at_cap = first is not None and cap is not None and first.draws >= cap
    return at_cap and not all(network.converged for network in networks)


def release_checkpoints(folder: Path, networks: Sequence["Network"]) -> None:
    """Delete what this fit has no more use for. What other settings have left there stays."""
    whole = whole_checkpoint(folder)
    if networks[0].posterior is None or not whole.exists():
        return
    # Snakemake imports this module, and has no NumPy.
    from phylobcg.inference.bayesian.checkpoint import Checkpoint, stored_identity

    identity, is_done = stored_identity(whole), not was_cut_short(networks)
    for path in list(folder.glob("chains/chain*.npz")):
        progress = Checkpoint(path, identity).progress()
        if progress and (is_done or progress[1] <= networks[0].posterior.draws):
            path.unlink()
    if is_done:
        whole.unlink()
