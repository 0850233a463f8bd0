"""The state of a fit's chains on disk, so that the same command can carry on."""

import hashlib
import json
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from phylobcg import model
from phylobcg.bayesian.plan import Plan
from phylobcg.data.dataset import Dataset
from phylobcg.jit import source_digest
from phylobcg.model.chain import Chain
from phylobcg.settings import Settings
from phylobcg.storage import read_archive, write_archive

_SHORTEST_PAUSE = 2.0
_PAUSE_PER_SAVE = 40
"""The pause between saves is this many times what a save takes, so saving costs about 2%."""


def fingerprint(dataset: Dataset, settings: Settings, plan: Plan) -> str:
    """A hash of all that decides the draws: data, settings and the sampler's code."""
    code = [source_digest(Path(file).parent) for file in (model.__file__, __file__)]
    choices = [settings.method, settings.seed, settings.chains, settings.density, asdict(plan)]
    digest = hashlib.sha256(json.dumps([code, choices, dataset.values.shape]).encode())
    for array in dataset.values, dataset.tree_correlation, dataset.covariates:
        digest.update(b"none" if array is None else np.ascontiguousarray(array).tobytes())
    return digest.hexdigest()


class Checkpoint:
    def __init__(self, path: Path, identity: str) -> None:
        self.path, self.identity = path, identity
        self._due = time.monotonic() + _SHORTEST_PAUSE

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def save(self, chains: Sequence[Chain], goal: int) -> None:
        """`goal` is the number of draws at which convergence is next looked at."""
        started = time.monotonic()
        # Another CPU may choose other eigenvectors of H, and coordinates refer to these.
        headers, arrays = [], {"tree": chains[0].problem.prior.tree}
        for chain in chains:
            header, own = chain.snapshot()
            headers.append(header)
            arrays |= {f"{chain.number}/{name}": array for name, array in own.items()}
        content = {"fingerprint": self.identity, "goal": goal, "chains": headers}
        write_archive(self.path, "checkpoint", content, arrays)
        now = time.monotonic()
        self._due = now + max(_SHORTEST_PAUSE, _PAUSE_PER_SAVE * (now - started))

    def restore(self, chains: Sequence[Chain]) -> int | None:
        """Put the chains where they were and return their goal; None if this is another fit's."""
        content, arrays = read_archive(self.path, "checkpoint")
        if content["fingerprint"] != self.identity:
            return None
        chains[0].problem.prior.tree[...] = arrays["tree"]
        for chain, header in zip(chains, content["chains"], strict=True):
            prefix = f"{chain.number}/"
            own = {k.removeprefix(prefix): v for k, v in arrays.items() if k.startswith(prefix)}
            chain.restore(header, own)
        return content["goal"]
