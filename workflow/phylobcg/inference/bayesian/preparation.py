"""The first step of a fit: all that its chains share. Each can then run anywhere."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from numpy.typing import NDArray

from phylobcg.data.dataset import Dataset
from phylobcg.errors import StorageError
from phylobcg.inference.bayesian.checkpoint import fingerprint
from phylobcg.inference.bayesian.engines import engine_of
from phylobcg.inference.bayesian.plan import Plan, plan_for
from phylobcg.model.chain import Chain
from phylobcg.model.packing import pack, unpack
from phylobcg.settings import Settings
from phylobcg.support.storage import members_of, read_archive, write_archive

_MOST_KEPT = 1024
"""The most draws of the partial correlations that all chains together keep. It is a judgement of
what a 95% interval needs."""
_FEWEST_KEPT = 64
"""The draws that they keep however wide the table is, so that one or two lie beyond each end."""
_KEPT_VALUES = 2**25
"""The partial correlations that a fit keeps between those limits: 128 MB in single precision."""


def draws_to_keep(pairs: int, chains: int, groups: int = 1) -> int:
    """Return how many draws of a group's pairs each chain has room for: a power of two."""
    pairs *= -(-groups // 2)
    in_all = min(max(_KEPT_VALUES // pairs, _FEWEST_KEPT), _MOST_KEPT)
    return 2 ** max((in_all // chains).bit_length() - 1, 1)


@dataclass(frozen=True, eq=False)
class Prepared:
    """The data, the plan and the problem of a fit. Only the code that wrote its file opens it."""

    datasets: tuple[Dataset, ...]
    """The data set of each group of samples."""
    settings: Settings
    plan: Plan
    problem: Any
    """What the method's engine made of the data sets. Only its chains read it."""

    @classmethod
    def of(cls, datasets: Sequence[Dataset], settings: Settings) -> Self:
        plan = plan_for(datasets[0], settings, datasets[1:])
        problem = engine_of(settings).new_problem(datasets, settings, plan)
        return cls(tuple(datasets), settings, plan, problem)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.datasets, self.settings, self.plan)

    def new_chain(self, number: int) -> Chain:
        """Return a chain at its start. Chains are numbered from 0."""
        engine, taxa = engine_of(self.settings), len(self.datasets[0].taxa)
        pairs = engine.listed_pairs(self.problem) if engine.listed_pairs else math.comb(taxa, 2)
        kept = draws_to_keep(pairs, self.settings.chains, len(self.datasets))
        return engine.chain_class(self.problem, self.settings.seed, number, self.plan.burn_in, kept)

    def save(self, path: str | Path) -> None:
        members: dict[str, NDArray] = {}
        header = {"problem": pack(self.problem, members), "settings": asdict(self.settings)}
        header |= {"fingerprint": self.fingerprint, "datasets": []}
        arrays = {f"problem/{name}": array for name, array in members.items()}
        for number, dataset in enumerate(self.datasets):
            description, members = dataset.to_parts()
            header["datasets"].append(description)
            arrays |= {f"{number}/{name}": array for name, array in members.items()}
        write_archive(path, "problem", header, arrays)

    @classmethod
    def open(cls, path: str | Path) -> Self:
        header, arrays = read_archive(path, "problem")
        datasets = tuple(
            Dataset.from_parts(description, members_of(f"{number}/", arrays))
            for number, description in enumerate(header["datasets"])
        )
        settings = Settings(**header["settings"])
        plan = plan_for(datasets[0], settings, datasets[1:])
        if header["fingerprint"] != fingerprint(datasets, settings, plan):
            raise StorageError(
                f"{path}: is from other data, settings or sampler code. Delete it and run again."
            )
        problem = unpack(header["problem"], members_of("problem/", arrays))
        return cls(datasets, settings, plan, problem)
