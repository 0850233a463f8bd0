"""Reads of groups of samples, whose networks differ in known edges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylobcg.arrays import Booleans, Floats, from_pairs, to_pairs
from phylobcg.data.dataset import Dataset
from phylobcg.simulate.abundances import draw_latent
from phylobcg.simulate.reads import (
    Marginals,
    Rng,
    as_loaded,
    draw_network,
    is_prevalent,
    sequence,
)
from phylobcg.simulate.scenario import Scenario
from phylobcg.simulate.series import with_subjects
from phylobcg.support.streams import generator

GROUP_COLUMN = "group"
_MEAN_SHIFT_SD = 0.5
"""The SD of a group's shift in a taxon's mean log abundance. It is a choice of the design."""
_SUBJECT_SHARE = 0.6
"""The subjects' share of the latent variance, chosen as in the kind "subjects" of `reads`."""


def simulate_groups(
    seed: int, *, samples: int = 300, taxa: int = 60, removed: int = 20, depth_ratio: float = 1.0
) -> tuple[Dataset, Booleans]:
    """Return reads of `samples` in each of the groups A and B, and the pairs that differ.

    Each group lacks half of `removed` edges of one network. In B, each taxon's log abundance is
    shifted, and the depth is `depth_ratio` times that of A.
    """
    rng = generator(seed, "simulate", "groups")
    scenario, marginals = draw_network(taxa, rng), Marginals.draw(taxa, rng)
    assert scenario.precision is not None
    chosen = rng.choice(np.flatnonzero(to_pairs(scenario.graph)), removed, replace=False)
    pairs = np.arange(taxa * (taxa - 1) // 2)
    lacking = [from_pairs(np.isin(pairs, half), taxa) for half in (chosen[::2], chosen[1::2])]
    first, second = _without(scenario.precision, lacking)
    shifted = replace(marginals, mean=marginals.mean + rng.normal(0, _MEAN_SHIFT_SD, taxa))
    counts = [
        sequence(marginals.abundance(draw_latent(first, samples, rng)), rng),
        sequence(shifted.abundance(draw_latent(second, samples, rng)), rng, depth_ratio),
    ]
    kept = is_prevalent(counts[0]) & is_prevalent(counts[1])
    changed = replace(scenario, graph=lacking[0] | lacking[1])
    dataset, differing = as_loaded(changed, np.vstack(counts), kept)
    levels = ("A",) * samples + ("B",) * samples
    return replace(dataset, metadata={GROUP_COLUMN: levels}), differing


def simulate_study(
    seed: int,
    sizes: Sequence[int],
    *,
    taxa: int = 60,
    lost: float = 0.0,
    depth_ratio: float = 1.0,
    mean_shift: float = _MEAN_SHIFT_SD,
    visits: int = 1,
) -> Dataset:
    """Return reads of groups A, B, … of these `sizes`, which share one network.

    The last group lacks the share `lost` of the edges, and has `depth_ratio` times the others'
    depth. In all but A, each taxon's log abundance is shifted with an SD of `mean_shift`. Each
    subject gives `visits` samples.
    """
    rng = generator(seed, "simulate", "study")
    scenario, marginals = draw_network(taxa, rng), Marginals.draw(taxa, rng)
    _, whole, thinned = _thin(scenario, round(lost * int(to_pairs(scenario.graph).sum())), rng)
    counts, levels, subjects = [], list[str](), list[str]()
    for number, size in enumerate(sizes):
        level, is_last = _level(number), number == len(sizes) - 1
        precision, owners = thinned if is_last else whole, np.arange(size) // visits
        latent = draw_latent(precision, size, rng)
        if visits > 1:
            effects = draw_latent(precision, owners[-1] + 1, rng)[owners]
            latent = np.sqrt(_SUBJECT_SHARE) * effects + np.sqrt(1 - _SUBJECT_SHARE) * latent
            subjects += [f"{level}{owner + 1}" for owner in owners]
        shift = rng.normal(0, mean_shift if number else 0, taxa)
        abundance = replace(marginals, mean=marginals.mean + shift).abundance(latent)
        counts.append(sequence(abundance, rng, depth_ratio if is_last else 1.0))
        levels += [level] * size
    kept = np.logical_and.reduce([is_prevalent(table) for table in counts])
    dataset, _ = as_loaded(scenario, np.vstack(counts), kept)
    return replace(dataset, metadata={GROUP_COLUMN: tuple(levels)}, subjects=tuple(subjects))


@dataclass(frozen=True, eq=False)
class Grouped:
    """Groups A, B, … in the column "group", and the truth about them.

    A comparison may leave out some of the taxa, so the truth is asked for among its `taxa`.
    """

    dataset: Dataset
    graph: Booleans
    """The edges of all groups but one."""
    removed: Booleans
    """The edges of `graph` that this one group lacks."""
    lacking: str
    """The level of the group that lacks them."""

    def differing(self, taxa: Sequence[str]) -> Booleans:
        return among(taxa, self.removed, self.dataset)

    def consensus(self, taxa: Sequence[str]) -> Booleans:
        """Return the edges that all groups have."""
        return among(taxa, self.graph & ~self.removed, self.dataset)


def among(taxa: Sequence[str], pairs: Booleans, dataset: Dataset) -> Booleans:
    """Return the part for these `taxa` of a matrix over the taxa of `dataset`."""
    kept = [dataset.taxa.index(taxon) for taxon in taxa]
    return pairs[np.ix_(kept, kept)]


def simulate_many(seed: int, sizes: Sequence[int], *, taxa: int = 60, removed: int = 0) -> Grouped:
    """Draw groups of these `sizes` with different means. One, at random, lacks `removed` edges."""
    rng = generator(seed, "simulate", "many groups")
    scenario, marginals = draw_network(taxa, rng), Marginals.draw(taxa, rng)
    lacked, whole, thinned = _thin(scenario, removed, rng)
    odd = int(rng.integers(len(sizes)))
    latents = [
        draw_latent(thinned if number == odd else whole, size, rng)
        for number, size in enumerate(sizes)
    ]
    return _sequenced(scenario, marginals, latents, lacked, odd, rng)


def simulate_lost_hub(seed: int, sizes: Sequence[int], *, taxa: int = 60) -> Grouped:
    """Draw groups as `simulate_many` does, but the last lacks all edges of the largest hub."""
    rng = generator(seed, "simulate", "lost hub")
    scenario, marginals = draw_network(taxa, rng), Marginals.draw(taxa, rng)
    assert scenario.precision is not None
    hub = np.arange(taxa) == scenario.graph.sum(axis=0).argmax()
    lacked = scenario.graph & (hub[:, None] | hub)
    whole, thinned = _without(scenario.precision, [np.zeros_like(lacked), lacked])
    precisions = [*[whole] * (len(sizes) - 1), thinned]
    latents = [
        draw_latent(precision, size, rng) for precision, size in zip(precisions, sizes, strict=True)
    ]
    return _sequenced(scenario, marginals, latents, lacked, len(sizes) - 1, rng)


def simulate_pairs(
    seed: int,
    subjects: int = 300,
    *,
    taxa: int = 60,
    removed: int = 0,
    unpaired: float = 0.0,
    same_effect: bool = False,
    unrelated_effect: bool = False,
) -> Grouped:
    """Draw subjects, with 60% of the variance, seen in A and in B, which lacks `removed` edges.

    The share `unpaired` of them is seen in only one, half in each. A subject's effect follows each
    group's network, so that the samples of B have exactly its graph. With `same_effect` it is that
    of A in both, and the edges go only from what varies within a subject. With `unrelated_effect`
    it has no edges at all, so that people differ in other ways than they change.
    """
    rng = generator(seed, "simulate", "pairs")
    scenario, marginals = draw_network(taxa, rng), Marginals.draw(taxa, rng)
    lacked, whole, thinned = _thin(scenario, removed, rng)
    effects, alone = rng.standard_normal((subjects, taxa)), np.arange(round(unpaired * subjects))
    latents, names = [], list[str]()
    for number, precision in enumerate((whole, thinned)):
        root = _correlation_root(whole if same_effect else precision)
        lasting = effects if unrelated_effect else effects @ root
        fresh = draw_latent(precision, subjects, rng)
        seen = np.setdiff1d(np.arange(subjects), alone[number::2])
        latent = np.sqrt(_SUBJECT_SHARE) * lasting + np.sqrt(1 - _SUBJECT_SHARE) * fresh
        latents.append(latent[seen])
        names += [f"h{subject + 1}" for subject in seen]
    drawn = _sequenced(scenario, marginals, latents, lacked, 1, rng)
    return replace(drawn, dataset=with_subjects(drawn.dataset, names))


def _thin(scenario: Scenario, removed: int, rng: Rng) -> tuple[Booleans, Floats, Floats]:
    """Return `removed` random edges, and the precision matrices with and without them."""
    assert scenario.precision is not None
    edges = to_pairs(scenario.graph)
    chosen = rng.choice(np.flatnonzero(edges), removed, replace=False)
    lacked = from_pairs(np.isin(np.arange(len(edges)), chosen), len(scenario.taxa))
    whole, thinned = _without(scenario.precision, [np.zeros_like(lacked), lacked])
    return lacked, whole, thinned


def _correlation_root(precision: Floats) -> Floats:
    """Return the correlations' symmetric root, so that similar networks give similar effects."""
    covariance = np.linalg.inv(precision)
    sd = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(sd, sd))
    return vectors * np.sqrt(values) @ vectors.T


def _sequenced(
    scenario: Scenario,
    marginals: Marginals,
    latents: list[Floats],
    lacked: Booleans,
    odd: int,
    rng: Rng,
) -> Grouped:
    """Sequence the groups, and keep the taxa that are common in any of them."""
    counts, levels = [], list[str]()
    for number, latent in enumerate(latents):
        shift = rng.normal(0, _MEAN_SHIFT_SD, len(scenario.taxa))
        shifted = replace(marginals, mean=marginals.mean + shift)
        counts.append(sequence(shifted.abundance(latent), rng))
        levels += [_level(number)] * len(latent)
    kept = np.logical_or.reduce([is_prevalent(table) for table in counts])
    dataset, graph = as_loaded(scenario, np.vstack(counts), kept)
    dataset = replace(dataset, metadata={GROUP_COLUMN: tuple(levels)})
    return Grouped(dataset, graph, lacked[np.ix_(kept, kept)], _level(odd))


def _level(number: int) -> str:
    return chr(ord("A") + number)


def _without(precision: Floats, lacking: list[Booleans]) -> list[Floats]:
    """Return Ω without each of these sets of edges.

    All diagonals are raised alike, as far as any needs to keep the smallest eigenvalue of Ω.
    """
    thinned = [precision * ~edges for edges in lacking]
    loss = np.linalg.eigvalsh(precision)[0] - np.linalg.eigvalsh(thinned).min()
    return [matrix + max(loss, 0) * np.eye(len(matrix)) for matrix in thinned]
