"""Thinning the groups' samples until all groups were sampled on a like schedule.

Whitening leaves of a subject's first sample what differs between subjects, and of a later one what
has changed since. The shorter the gap, the more of that change is noise. So groups with one network
have different correlations if one was sampled more closely, or more often a subject.
"""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Booleans
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.design import Design
from phylobcg.data.design.timeline import Timeline
from phylobcg.data.filters.size_limits import MIN_SAMPLES
from phylobcg.data.subsets import with_samples

_FIRST_SHARE_SLACK = 0.05
"""By how much the groups' shares of first samples may differ. Long series of unequal length, and
groups that differ by chance, then stay whole. The value is a judgement."""


def on_one_schedule(datasets: Sequence[Dataset]) -> Design:
    """Thin the groups to the widest gaps, and then the fewest samples a subject, that any has.

    Each keeps at least `MIN_SAMPLES`, the size of the smallest group that can be compared.
    """
    timelines = [Design(dataset).timeline for dataset in datasets]
    gaps = [_typical_gap(timeline) for timeline in timelines]
    spaced = Design(
        *(
            _spaced(dataset, timeline, max(gaps) / gap) if timeline and gap else dataset
            for dataset, timeline, gap in zip(datasets, timelines, gaps, strict=True)
        )
    )
    if not spaced.subject_names or min(group.subjects.count for group in spaced.groups) < 2:
        return spaced
    share = max(group.subjects.count / group.samples for group in spaced.groups)
    return Design(*(_shortened(group, share - _FIRST_SHARE_SLACK) for group in spaced.groups))


def _typical_gap(timeline: Timeline | None) -> float:
    """Return the geometric mean gap, which a few long breaks hardly move, or 0 without gaps."""
    if not timeline or not len(gaps := timeline.visit_gaps):
        return 0.0
    return float(np.exp(np.log(gaps).mean()))


def _spaced(dataset: Dataset, timeline: Timeline, stride: float) -> Dataset:
    """Keep one in every `stride` of each subject's visits. It need not be a whole number."""
    visits = timeline.visits
    stride = min(stride, max(len(visits) / MIN_SAMPLES, 1))
    nearest = np.round(np.round(visits / stride) * stride)
    return _keep_rows(dataset, visits == nearest)


def _shortened(design: Design, share: float) -> Dataset:
    """Keep each subject's earliest samples: as many as leave at least this `share` of first ones.

    Without times, the samples' names give the order.
    """
    (dataset,), subjects = design.datasets, design.subjects.codes
    names = np.array(dataset.samples)
    order = design.timeline.order if design.timeline else np.lexsort((names, subjects))
    ranks = np.empty(len(order), int)
    ranks[order] = np.arange(len(order)) - np.searchsorted(subjects[order], subjects[order])
    sizes = np.cumsum(np.bincount(ranks))
    most = max(np.sum(sizes[0] >= share * sizes), np.sum(sizes < MIN_SAMPLES) + 1)
    return _keep_rows(dataset, ranks < most)


def _keep_rows(dataset: Dataset, kept: Booleans) -> Dataset:
    return dataset if kept.all() else with_samples(dataset, np.flatnonzero(kept).tolist())
