"""The table of methods. To add one, write its module and give it a line here."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from phylobcg.errors import InputError

if TYPE_CHECKING:
    from phylobcg.data.dataset import Dataset
    from phylobcg.network.result import Network
    from phylobcg.settings import Runtime, Settings


@dataclass(frozen=True)
class Method:
    label: str
    """Its name in figures and reports."""
    colour: str
    """Its colour in every figure, from the Okabe-Ito palette."""
    module: str
    """Has `fit(dataset, settings, runtime) -> Network`. Imported only when it is used."""
    bayesian: bool
    """Has chains, and edge probabilities to which an FDR level applies."""

    def load(self) -> "Callable[[Dataset, Settings, Runtime], Network]":
        return import_module(self.module).fit


METHODS = {
    "adaptive": Method("Adaptive (ours)", "#000000", "phylobcg.bayesian", bayesian=True),
    "phylobcg": Method("PhyloBCG", "#D55E00", "phylobcg.bayesian", bayesian=True),
    "dist": Method("Dist", "#E69F00", "phylobcg.bayesian", bayesian=True),
    "oracle": Method("Oracle", "#009E73", "phylobcg.bayesian", bayesian=True),
    "spring": Method("SPRING", "#0072B2", "phylobcg.baselines.spring", bayesian=False),
    "spiec-easi": Method("SPIEC-EASI", "#CC79A7", "phylobcg.baselines.spiec_easi", bayesian=False),
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"--method: there is no {name!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[name]
