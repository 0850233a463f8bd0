"""Microbial association networks from zero-inflated abundances and a phylogenetic tree."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from phylobcg.version import __version__ as __version__

if TYPE_CHECKING:
    from phylobcg.comparing import compare
    from phylobcg.data.dataset import Dataset
    from phylobcg.data.joining.combine_tables import combine
    from phylobcg.data.joining.stack_cohorts import stack
    from phylobcg.data.loading import load
    from phylobcg.drawing import figure
    from phylobcg.errors import DivergenceError, InputError
    from phylobcg.fitting import fit
    from phylobcg.network.comparison import Comparison
    from phylobcg.network.result import Network

__all__ = [
    "Comparison",
    "Dataset",
    "DivergenceError",
    "InputError",
    "Network",
    "combine",
    "compare",
    "figure",
    "fit",
    "load",
    "stack",
]

_HOMES = {
    "Comparison": "network.comparison",
    "Dataset": "data.dataset",
    "DivergenceError": "errors",
    "InputError": "errors",
    "Network": "network.result",
    "combine": "data.joining.combine_tables",
    "compare": "comparing",
    "figure": "drawing",
    "fit": "fitting",
    "load": "data.loading",
    "stack": "data.joining.stack_cohorts",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts without NumPy or Numba."""
    if name not in _HOMES:
        raise AttributeError(f"module 'phylobcg' has no attribute {name!r}")
    return getattr(import_module(f"phylobcg.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
