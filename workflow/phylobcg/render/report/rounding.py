"""Numbers as compact JSON values, with None for the NaN that JSON lacks."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def rounded(values: ArrayLike, decimals: int = 3) -> list:
    numbers: Any = np.round(np.asarray(values, dtype=float), decimals)
    return np.where(np.isfinite(numbers), numbers.astype(object), np.array(None)).tolist()


def significant(values: Iterable[float], digits: int) -> list[float | None]:
    return [None if value != value else float(f"{value:.{digits}g}") for value in values]
