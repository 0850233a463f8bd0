"""A generated study with subjects, sites and three kinds of table."""

import numpy as np
import pandas as pd

from phylobcg.data.loading import load

_rng = np.random.default_rng(1)
SAMPLES = [f"s{number}" for number in range(1, 49)]


def _counts(prefix, size):
    amounts = _rng.integers(1, 900, (48, size)) * (_rng.random((48, size)) < 0.85)
    return pd.DataFrame(amounts, SAMPLES, [f"{prefix}{number}" for number in range(1, size + 1)])


BACTERIA, FUNGI = _counts("b", 6), _counts("f", 4)
METABOLITES = pd.DataFrame(_rng.normal(size=(48, 3)).round(2), SAMPLES, ["m1", "m2", "m3"])
ABOUT = pd.DataFrame(
    {
        "site": ["gut"] * 18 + ["skin"] * 18 + ["tongue"] * 12,
        "person": [f"p{number // 3}" for number in range(48)],
        "day": [0, 7, 14] * 16,
        "age": _rng.integers(200, 700, 48) / 10,
    },
    SAMPLES,
).rename_axis("sample-id")


def loaded(table=BACTERIA, metadata=ABOUT, **options):
    return load(table, taxa_in="columns", metadata=metadata, **options)


def changed(frame, rows, column, value):
    frame = frame.astype(object)
    frame.loc[rows, column] = value
    return frame
