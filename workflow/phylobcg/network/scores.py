"""How well an estimate recovers a known graph."""

import math
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Booleans, Floats


class Scores(NamedTuple):
    """A rate whose denominator is empty is NaN, but for the two that say otherwise."""

    edges: int
    """How many were selected."""
    mcc: float
    """Matthews correlation coefficient. 0 if either graph is empty or complete."""
    tpr: float
    fpr: float
    fdr: float
    """The share of selected edges that are false. 0 if none was selected."""
    auc: float


def score(truth: Booleans, selected: Booleans, probability: Floats) -> Scores:
    """Compare an estimate with the truth. Each argument has one value a pair (`to_pairs`)."""
    hits, false_alarms = int((selected & truth).sum()), int((selected & ~truth).sum())
    present, absent = int(truth.sum()), int((~truth).sum())
    edges = hits + false_alarms
    spread = math.sqrt(present * absent * edges * (len(truth) - edges))
    return Scores(
        edges=edges,
        mcc=(hits * absent - false_alarms * present) / spread if spread else 0.0,
        tpr=hits / present if present else math.nan,
        fpr=false_alarms / absent if absent else math.nan,
        fdr=false_alarms / edges if edges else 0.0,
        auc=area_under_curve(truth, probability),
    )


def area_under_curve(truth: Booleans, probability: Floats) -> float:
    """The chance that a true edge outranks an absent one, with a tie counting as half."""
    present, absent = probability[truth], np.sort(probability[~truth])
    if not (len(present) and len(absent)):
        return math.nan
    beaten = np.searchsorted(absent, present, "left") + np.searchsorted(absent, present, "right")
    return float(beaten.mean() / (2 * len(absent)))
