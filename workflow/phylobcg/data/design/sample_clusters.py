"""Subjects that no column names: the clusters of samples that the scores show.

Any samples can be clustered, so the clusters are cross-validated. They are found without a quarter
of the taxa, and in that quarter a sample must be more like its cluster than like the next best.
Along a gradient, or within a habitat, it is about as like both. The null is that of independent
samples from up to four habitats, each normal with its own mean and covariance: the scores, rotated
at random among the samples of each.

No step holds an array of n x n.
"""

from collections.abc import Iterator

import numpy as np
from scipy.cluster.vq import kmeans, vq

from phylobcg.arrays import Floats, Integers
from phylobcg.data.design.dependence import Subjects
from phylobcg.data.design.likeness import FEWEST_SUBJECTS, directions_of
from phylobcg.support.streams import generator

_FOLDS = 4
_FEWEST_TAXA = 3 * _FOLDS
_LEAST_MARGIN = 0.05
"""Beyond the null's. Real samples are not normal, which gives unrelated people up to 0.03."""
_STANDARD_DEVIATIONS = 4
"""Of the null. With 20 rotations, about one normal table in a thousand passes."""
_MOST_ROTATIONS = 20
_AMPLE_SAMPLES = 4000
"""Folds and rotations end once they have judged so many samples, when the error is below 0.005."""
_BLOCK = 512
"""Rows that are compared with all clusters at once."""
_TURNS, _PASSES = 16, 3
"""Samples change clusters a sixteenth at a time, so that two seldom just trade places."""


def subject_clusters(scores: Floats) -> Integers | None:
    """Each row's cluster, or None unless the clusters are more distinct than chance makes them."""
    samples, taxa = scores.shape
    if samples < 2 * FEWEST_SUBJECTS or taxa < _FEWEST_TAXA:
        return None
    scores = scores - scores.mean(axis=0)
    if not _are_distinct(scores):
        return None
    codes = _clusters(_without_dominant_axes(scores))
    return codes if np.sum(np.bincount(codes) > 1) >= FEWEST_SUBJECTS else None


def _are_distinct(scores: Floats) -> bool:
    if (observed := _distinctness(scores)) < _LEAST_MARGIN:
        return False
    null = []
    for rotated in _rotations(scores):
        null.append(_distinctness(rotated))
        # Most tables need no further rotations to be ruled out.
        if len(null) > 1 and observed - np.mean(null) < _LEAST_MARGIN / 2:
            return False
    needed = max(_LEAST_MARGIN, _STANDARD_DEVIATIONS * float(np.std(null, ddof=1)))
    return bool(observed - np.mean(null) >= needed)


def _rotations(scores: Floats) -> Iterator[Floats]:
    """Tables in which each habitat keeps its mean and covariance, and nothing else."""
    rng, habitats = generator(0, "rotations"), []
    for rows in _habitats(scores, rng):
        mean = scores[rows].mean(axis=0)
        _, lengths, axes = np.linalg.svd(scores[rows] - mean, full_matrices=False)
        # A library may turn an axis either way.
        lengths *= np.where(axes.sum(axis=1) < 0, -1, 1)
        habitats.append((len(rows), mean, (lengths[:, None] * axes)[: len(rows) - 1]))
    for _ in range(min(max(_AMPLE_SAMPLES // len(scores), 2), _MOST_ROTATIONS)):
        parts = []
        for size, mean, root in habitats:
            noise = rng.standard_normal((size, len(root)))
            parts.append(mean + np.linalg.qr(noise - noise.mean(axis=0))[0] @ root)
        yield np.vstack(parts)


def _habitats(scores: Floats, rng: np.random.Generator) -> list[Integers]:
    """The rows of up to four, by k-means on the leading axes."""
    vectors, lengths, _ = np.linalg.svd(scores, full_matrices=False)
    places = (vectors * lengths)[:, : FEWEST_SUBJECTS - 2]
    codes = vq(places, kmeans(places, FEWEST_SUBJECTS - 1, seed=rng)[0])[0]
    return [np.flatnonzero(codes == code) for code in np.unique(codes)]


def _distinctness(scores: Floats) -> float:
    """In held-out taxa, a sample's mean cosine with its cluster less that with the next best."""
    folds = np.arange(scores.shape[1]) % _FOLDS
    used = range(min(-(-_AMPLE_SAMPLES // len(scores)), _FOLDS))
    return float(np.mean([_held_out(scores[:, folds != k], scores[:, folds == k]) for k in used]))


def _held_out(training: Floats, held_out: Floats) -> float:
    """A sample that is alone in its cluster adds nothing."""
    directions = _without_dominant_axes(training)
    clusters = Subjects(_clusters(directions))
    codes, sizes = clusters.codes, clusters.sizes
    shared = np.flatnonzero(sizes > 1)
    if len(shared) < 2:
        return 0.0
    rows = np.flatnonzero(sizes[codes] > 1)
    places = np.searchsorted(shared, codes[rows])
    rivals = shared[_nearest(directions[rows], clusters.means(directions)[shared], places)[0]]

    tested = directions_of(held_out)
    means, size, tested = clusters.means(tested), sizes[codes[rows], None], tested[rows]
    fellows = (size * means[codes[rows]] - tested) / (size - 1)
    return float(np.sum(tested * (fellows - means[rivals]))) / len(codes)


def _without_dominant_axes(scores: Floats) -> Floats:
    """Directions in which no axis outweighs the fifth, so that habitats do not hide subjects."""
    vectors, lengths, _ = np.linalg.svd(scores, full_matrices=False)
    return directions_of(vectors * np.minimum(lengths, lengths[FEWEST_SUBJECTS - 1]))


def _clusters(directions: Floats) -> Integers:
    """Samples belong together where their mean cosine is nearer that within clusters than 0.

    The cosine within clusters is first taken to be that of nearest neighbours.
    """
    codes = np.arange(len(directions))
    codes = _merged(directions, codes, _nearest(directions, directions, codes)[1].mean() / 2)
    clusters = Subjects(codes)
    sizes = clusters.sizes[codes]
    if not clusters.repeat:
        return codes
    totals = np.sum(
        directions * (sizes[:, None] * clusters.means(directions)[codes] - directions), 1
    )
    threshold = np.mean(totals[sizes > 1] / (sizes[sizes > 1] - 1)) / 2
    for _ in range(2):
        codes = _reassigned(directions, _merged(directions, codes, threshold), threshold)
    return codes


def _merged(directions: Floats, codes: Integers, threshold: float) -> Integers:
    """Average linkage: mutual nearest neighbours merge, until none are above the threshold."""
    while True:
        means = Subjects(codes).means(directions)
        places = np.arange(len(means))
        nearest, cosine = _nearest(means, means, places)
        merges = (nearest[nearest] == places) & (cosine > threshold)
        if not merges.any():
            return codes
        codes = _renumbered(np.where(merges, np.minimum(places, nearest), places)[codes])


def _reassigned(directions: Floats, codes: Integers, threshold: float) -> Integers:
    """Each sample moves to the cluster in which its cosines most exceed the threshold, in sum."""
    codes, turns = codes.copy(), max(_TURNS, -(-len(codes) // _BLOCK))
    # With a last column that takes the threshold from each product.
    weighed = np.c_[directions, np.full(len(codes), -threshold)]
    members = np.c_[directions, np.ones(len(codes))]
    sums = np.zeros((codes.max() + 1, members.shape[1]))
    np.add.at(sums, codes, members)
    for turn in range(_PASSES * turns):
        rows = np.arange(turn % turns, len(codes), turns)
        gains = weighed[rows] @ sums.T
        gains[np.arange(len(rows)), codes[rows]] -= np.sum(weighed[rows] * members[rows], axis=1)
        np.subtract.at(sums, codes[rows], members[rows])
        codes[rows] = np.where(gains.max(axis=1) > 1e-9, gains.argmax(axis=1), codes[rows])
        np.add.at(sums, codes[rows], members[rows])
    return _renumbered(codes)


def _nearest(rows: Floats, means: Floats, barred: Integers) -> tuple[Integers, Floats]:
    """For each row, the mean with which its product is largest but for the `barred`, and that."""
    places, products = np.empty(len(rows), int), np.empty(len(rows))
    for start in range(0, len(rows), _BLOCK):
        block = slice(start, start + _BLOCK)
        table = rows[block] @ means.T
        table[np.arange(len(table)), barred[block]] = -np.inf
        places[block], products[block] = table.argmax(axis=1), table.max(axis=1)
    return places, products


def _renumbered(codes: Integers) -> Integers:
    return np.unique(codes, return_inverse=True)[1]
