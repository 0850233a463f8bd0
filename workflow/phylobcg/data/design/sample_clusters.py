"""The search for subjects that no column names, as clusters of samples.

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
from phylobcg.data.design.likeness import FEWEST_SUBJECTS, directions_of
from phylobcg.data.design.subjects import Subjects, codes_of
from phylobcg.support.streams import generator

_HABITATS = FEWEST_SUBJECTS - 1
"""The most sets of similar samples that are not taken for subjects."""
HABITAT_AXES = _HABITATS - 1
"""The number of axes that so many habitats' means span."""
_FOLDS = 4
"""Of the taxa, for cross-validation. This is a convention."""
_FEWEST_TAXA = 3 * _FOLDS
"""Each fold then holds three taxa."""
_LEAST_MARGIN = 0.05
"""The distinctness needed beyond the null's. Real samples are not normal, which gives unrelated
people up to 0.03."""
_STANDARD_DEVIATIONS, _MOST_ROTATIONS = 4, 20
"""The margin must also be so many of the null's standard deviations, as estimated from so many
rotations. About one normal table in a thousand then passes."""
_AMPLE_SAMPLES = 4000
"""Folds and rotations end once they have judged so many samples, when the error is below 0.005."""
_BLOCK = 512
"""So many rows are compared with all clusters at once, which bounds the memory."""
_BATCHES, _PASSES = 16, 3
"""Samples change clusters a sixteenth at a time, so that two seldom just trade places. Three
passes over all samples are a judgement."""


def subject_clusters(scores: Floats) -> Integers | None:
    """Return each row's cluster, or None unless they are more distinct than chance makes them."""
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
    """Yield tables in which each habitat keeps its mean and covariance, and nothing else."""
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
    """Return the rows of each habitat, found by k-means on the leading axes."""
    vectors, lengths, _ = np.linalg.svd(scores, full_matrices=False)
    positions = (vectors * lengths)[:, :HABITAT_AXES]
    codes = vq(positions, kmeans(positions, _HABITATS, seed=rng)[0])[0]
    return [np.flatnonzero(codes == code) for code in np.unique(codes)]


def _distinctness(scores: Floats) -> float:
    """Return a sample's mean cosine with its cluster less that with the next best, held out."""
    folds = np.arange(scores.shape[1]) % _FOLDS
    used = range(min(-(-_AMPLE_SAMPLES // len(scores)), _FOLDS))
    margins = [_held_out_margin(scores[:, folds != k], scores[:, folds == k]) for k in used]
    return float(np.mean(margins))


def _held_out_margin(training: Floats, held_out: Floats) -> float:
    """Return the distinctness in one fold. A sample that is alone in its cluster adds nothing."""
    directions = _without_dominant_axes(training)
    clusters = Subjects(_clusters(directions))
    codes, sizes = clusters.codes, clusters.sizes
    shared = np.flatnonzero(sizes > 1)
    if len(shared) < 2:
        return 0.0
    rows = np.flatnonzero(sizes[codes] > 1)
    indices = np.searchsorted(shared, codes[rows])
    rivals = shared[_nearest(directions[rows], clusters.means(directions)[shared], indices)[0]]

    tested = directions_of(held_out)
    means, size, tested = clusters.means(tested), sizes[codes[rows], None], tested[rows]
    partners = (size * means[codes[rows]] - tested) / (size - 1)
    return float(np.sum(tested * (partners - means[rivals]))) / len(codes)


def _without_dominant_axes(scores: Floats) -> Floats:
    """Return directions in which no axis outweighs the fifth, so that habitats hide no subjects."""
    vectors, lengths, _ = np.linalg.svd(scores, full_matrices=False)
    return directions_of(vectors * np.minimum(lengths, lengths[_HABITATS]))


def _clusters(directions: Floats) -> Integers:
    """Join the samples whose mean cosine is nearer to that within clusters than to 0.

    The cosine within clusters is first taken to be that of nearest neighbours.
    """
    codes = np.arange(len(directions))
    codes = _merged(directions, codes, _nearest(directions, directions, codes)[1].mean() / 2)
    clusters = Subjects(codes)
    sizes = clusters.sizes[codes]
    if not clusters.has_repeats:
        return codes
    totals = np.sum(
        directions * (sizes[:, None] * clusters.means(directions)[codes] - directions), 1
    )
    threshold = np.mean(totals[sizes > 1] / (sizes[sizes > 1] - 1)) / 2
    for _ in range(2):
        codes = _reassigned(directions, _merged(directions, codes, threshold), threshold)
    return codes


def _merged(directions: Floats, codes: Integers, threshold: float) -> Integers:
    """Merge mutual nearest neighbours by average linkage, until none are above the threshold."""
    while True:
        means = Subjects(codes).means(directions)
        indices = np.arange(len(means))
        nearest, cosine = _nearest(means, means, indices)
        merges = (nearest[nearest] == indices) & (cosine > threshold)
        if not merges.any():
            return codes
        codes = codes_of(np.where(merges, np.minimum(indices, nearest), indices)[codes])


def _reassigned(directions: Floats, codes: Integers, threshold: float) -> Integers:
    """Move each sample to the cluster in which its cosines most exceed the threshold, in sum."""
    codes, batches = codes.copy(), max(_BATCHES, -(-len(codes) // _BLOCK))
    # With a last column that takes the threshold from each product.
    augmented = np.c_[directions, np.full(len(codes), -threshold)]
    members = np.c_[directions, np.ones(len(codes))]
    sums = np.zeros((codes.max() + 1, members.shape[1]))
    np.add.at(sums, codes, members)
    for batch in range(_PASSES * batches):
        rows = np.arange(batch % batches, len(codes), batches)
        gains = augmented[rows] @ sums.T
        gains[np.arange(len(rows)), codes[rows]] -= np.sum(augmented[rows] * members[rows], axis=1)
        np.subtract.at(sums, codes[rows], members[rows])
        codes[rows] = np.where(gains.max(axis=1) > 1e-9, gains.argmax(axis=1), codes[rows])
        np.add.at(sums, codes[rows], members[rows])
    return codes_of(codes)


def _nearest(rows: Floats, means: Floats, barred: Integers) -> tuple[Integers, Floats]:
    """Return each row's nearest mean other than the `barred` one, and its product with that."""
    indices, products = np.empty(len(rows), int), np.empty(len(rows))
    for start in range(0, len(rows), _BLOCK):
        block = slice(start, start + _BLOCK)
        table = rows[block] @ means.T
        table[np.arange(len(table)), barred[block]] = -np.inf
        indices[block], products[block] = table.argmax(axis=1), table.max(axis=1)
    return indices, products
