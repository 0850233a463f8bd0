"""The groups' samples, cut down until all groups were sampled on a like schedule.

Whitening leaves of a subject's first sample what differs between subjects, and of a later one what
has changed since. The shorter the gap, the more of that change is noise. So groups with one network
have different correlations if one was sampled more closely, or more often a subject.
"""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Booleans
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.timeline import Timeline
from phylobcg.data.subsets import with_samples

_FEWEST_SAMPLES = 10
"""That a group keeps. It is the smallest group that can be compared."""
_FIRST_SHARE_SLACK = 0.05
"""By how much the groups' shares of first samples may differ. Long series of unequal length, and
groups that differ by chance, then stay whole."""


def on_one_schedule(datasets: Sequence[Dataset]) -> list[Dataset]:
    """With the widest gaps, and then the fewest samples a subject, that any group has."""
    gaps = [_typical_gap(dataset) for dataset in datasets]
    spaced = [
        _spaced(dataset, max(gaps) / gap) if gap else dataset
        for dataset, gap in zip(datasets, gaps, strict=True)
    ]
    if min(len(set(dataset.subjects)) for dataset in spaced) < 2:
        return spaced
    share = max(len(set(dataset.subjects)) / len(dataset.samples) for dataset in spaced)
    return [_shortened(dataset, share - _FIRST_SHARE_SLACK) for dataset in spaced]


def _typical_gap(dataset: Dataset) -> float:
    """The geometric mean, which a few long breaks hardly move. 0 if no subject has two times."""
    gaps = Timeline.of(dataset).gaps if dataset.times else np.empty(0)
    gaps = gaps[np.isfinite(gaps) & (gaps > 0)]
    return float(np.exp(np.log(gaps).mean())) if len(gaps) else 0.0


def _spaced(dataset: Dataset, stride: float) -> Dataset:
    """One in every `stride` of each subject's visits, which need not be a whole number."""
    visits = Timeline.of(dataset).visits
    stride = min(stride, max(len(visits) / _FEWEST_SAMPLES, 1))
    nearest = np.round(np.round(visits / stride) * stride)
    return _rows(dataset, visits == nearest)


def _shortened(dataset: Dataset, share: float) -> Dataset:
    """Each subject's earliest samples: as many as leave at least this `share` of first ones."""
    subjects = np.unique(dataset.subjects, return_inverse=True)[1]
    names = np.array(dataset.samples)
    order = Timeline.of(dataset).order if dataset.times else np.lexsort((names, subjects))
    places = np.empty(len(order), int)
    places[order] = np.arange(len(order)) - np.searchsorted(subjects[order], subjects[order])
    sizes = np.cumsum(np.bincount(places))
    most = max(np.sum(sizes[0] >= share * sizes), np.sum(sizes < _FEWEST_SAMPLES) + 1)
    return _rows(dataset, places < most)


def _rows(dataset: Dataset, kept: Booleans) -> Dataset:
    return dataset if kept.all() else with_samples(dataset, np.flatnonzero(kept).tolist())
