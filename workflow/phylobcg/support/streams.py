"""Random streams that depend on a seed and a job's identity, and on nothing else."""

import hashlib
import json

import numpy as np


def derive_seed(seed: int, *identity: str | int) -> int:
    """Return a 63-bit seed for one job, as in `derive_seed(0, "fit", tree, replicate, method)`."""
    parts = [part if isinstance(part, str) else int(part) for part in (seed, *identity)]
    digest = hashlib.sha256(json.dumps(parts).encode()).digest()
    return int.from_bytes(digest[:8], "little") >> 1


def generator(seed: int, *identity: str | int) -> np.random.Generator:
    """Return the NumPy generator of one job."""
    return np.random.default_rng(derive_seed(seed, *identity))
