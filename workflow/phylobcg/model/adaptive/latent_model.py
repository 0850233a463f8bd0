"""The parts of a problem and of a state that do not depend on how the graph is sampled."""

from typing import Protocol

from phylobcg.model.adaptive.problem import Group, Links
from phylobcg.model.adaptive.state import Latent, Series
from phylobcg.model.hyperparameters import Hyperparameters


class LatentProblem(Protocol):
    """`Problem` describes these members."""

    @property
    def groups(self) -> tuple[Group, ...]: ...
    @property
    def links(self) -> Links | None: ...
    @property
    def hyperparameters(self) -> Hyperparameters: ...
    @property
    def taxa(self) -> int: ...
    @property
    def factors(self) -> int: ...
    @property
    def references(self) -> int: ...


class LatentState(Protocol):
    @property
    def latents(self) -> list[Latent]: ...
    @property
    def series(self) -> Series | None: ...
