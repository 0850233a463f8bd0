"""The table of methods. To add one, write its module and give it a line here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from phylobcg.errors import InputError

if TYPE_CHECKING:
    from phylobcg.data.dataset import Dataset
    from phylobcg.network.result import Network
    from phylobcg.settings import Runtime, Settings


@dataclass(frozen=True)
class Method:
    """What a method is called, where it is, and what it can do."""

    label: str
    """Its name in figures and reports."""
    colour: str
    """Its colour in every figure, from the Okabe-Ito palette."""
    module: str
    """Has `fit(dataset, settings, runtime) -> Network`. Imported only when it is used."""
    bayesian: bool
    """Has chains, and edge probabilities to which an FDR level applies."""
    model: str | None = None
    """The folder of its sampler in `model/`, if it has one there."""
    published: bool = False
    """Is one of the paper's."""
    stars: bool = False
    """Chooses its edges by StARS, on a path of penalties."""
    positions: bool = False
    """Gives each taxon a latent position."""
    adjusts: bool = False
    """Models covariates, subjects and hidden factors, and each of several tables' scale."""
    converges: bool = False
    """By default, samples until its network has converged."""
    signs: bool = False
    """Gives the probability of each edge with its sign, and by default selects by that."""
    references: bool = False
    """Learns a weight for what others have found."""
    compares: bool = False
    """Fits several groups together."""

    def load(self) -> "Callable[[Dataset, Settings, Runtime], Network]":
        return import_module(self.module).fit


_OURS = partial(Method, module="phylobcg.inference.bayesian", bayesian=True, model="adaptive")
_PAPERS = partial(_OURS, model="published", published=True)
_BASELINE = partial(Method, bayesian=False, published=True, stars=True)
METHODS = {
    "adaptive": _OURS(
        "Adaptive (ours)",
        "#000000",
        positions=True,
        adjusts=True,
        converges=True,
        signs=True,
        references=True,
        compares=True,
    ),
    "phylobcg": _PAPERS("PhyloBCG", "#D55E00", positions=True),
    "dist": _PAPERS("Dist", "#E69F00"),
    "oracle": _PAPERS("Oracle", "#009E73"),
    "spring": _BASELINE("SPRING", "#0072B2", "phylobcg.inference.baselines.spring"),
    "spiec-easi": _BASELINE("SPIEC-EASI", "#CC79A7", "phylobcg.inference.baselines.spiec_easi"),
}
DEFAULT_METHOD = "adaptive"


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"--method: there is no {name!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[name]
