"""The slow trends and the seasons that a data set's taxa share, as columns to adjust for.

A taxon that only remembers its past wanders too, and may seem to drift. So each set of columns is
held against every memory that the taxa may have, and is taken only if it explains them better.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.copula import normal_scores
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.dependence import basis, covariate_design
from phylobcg.data.design.timeline import Memory, Timeline, pooled

YEAR = 365.25
SAMPLES_A_TERM = 6
_TRENDS = (
    *(f"{shape} trend" for shape in ("linear", "quadratic", "cubic")),
    *(f"trend of degree {degree}" for degree in (4, 5, 6)),
)
_MOST_CYCLES = 3
_FEWEST_TURNS, _MOST_TURNS = 1.5, 250
"""Of a cycle whose period is searched for, over the whole study."""
_MOST_TAXA = 200
_SHARES_OF_TAXA = (0.1, 0.4, 0.9)
"""That may follow a set of columns."""
_EVIDENCE = 4.0
"""The log Bayes factor that a set needs."""
_LEAST_NEW = 0.05
"""The share of a column's length that the others must leave."""

_KNOWN: WeakKeyDictionary[Dataset, dict[str, Floats]] = WeakKeyDictionary()


class _Option(NamedTuple):
    columns: dict[str, Floats]
    searched: float = 1
    """Among how many such it was picked."""


def time_terms(dataset: Dataset) -> dict[str, Floats]:
    """Named columns with a mean of 0 and a variance of 1. Empty without times, or without need.

    They are of full rank together with a constant and the covariates. Nothing is random.
    """
    if dataset not in _KNOWN:
        _KNOWN[dataset] = _chosen(dataset) if len(set(dataset.times)) > 1 else {}
    return {name: column.copy() for name, column in _KNOWN[dataset].items()}


def rough_scores(dataset: Dataset) -> Floats:
    """Normal scores, less a sample's mean in each relative table. A missing cell is 0."""
    scores = normal_scores(dataset.abundance, mid_ranks=True)
    scores = np.nan_to_num(scores - np.nansum(scores, axis=0) / len(scores))
    varies = np.ptp(scores, axis=0) > 0
    for part in dataset.tables:
        own = part.start + np.flatnonzero(varies[part.start : part.stop])
        if part.scale == "relative" and len(own) > 1:
            scores[:, own] -= scores[:, own].mean(axis=1, keepdims=True)
    return scores


def most_varied(scores: Floats, most: int) -> Floats:
    """The columns with the fewest ties, which tell most, and none that is constant."""
    spread = scores.var(axis=0).round(9)
    best = np.argsort(-spread, kind="stable")[:most]
    return scores[:, np.sort(best[spread[best] > 0])]


def _chosen(dataset: Dataset) -> dict[str, Floats]:
    """Forward selection. Trends come with all lower degrees, and cycles with both phases."""
    timeline, given = Timeline.of(dataset), basis(covariate_design(dataset))
    scores = most_varied(rough_scores(dataset), _MOST_TAXA)
    scores = scores[:, np.linalg.norm(scores - given @ (given.T @ scores), axis=0) > 1e-6]
    room = (len(scores) - given.shape[1] + 1) // SAMPLES_A_TERM
    trends, terms, cycles = _polynomials(timeline.times), dict[str, Floats](), 0
    memory = _usual_memory(scores, given, timeline) if scores.size and room else None
    while memory and len(terms) < room:
        design = basis(np.column_stack([given, *terms.values()]))
        left = list(_new(trends, design).items())
        options = [_Option(dict(left[: degree + 1])) for degree in range(len(left))]
        if cycles < _MOST_CYCLES:
            options += _cycles(scores, design, timeline, memory, dataset.time_unit)
        options = [own for own in options if 0 < len(own.columns) <= room - len(terms)]
        if not options:
            break
        evidence, memories = _evidence(scores, design, timeline, options)
        if evidence.max() < _EVIDENCE:
            break
        best, memory = options[evidence.argmax()].columns, memories[evidence.argmax()]
        terms |= best
        cycles += best.keys().isdisjoint(trends)
    return {name: terms[name] for name in trends if name in terms} | terms


def _polynomials(times: Floats) -> dict[str, Floats]:
    """Uncorrelated over the samples."""
    degree = min(len(_TRENDS), len(np.unique(times)) - 1)
    powers = np.polynomial.legendre.legvander(2 * (times - times.min()) / np.ptp(times) - 1, degree)
    vectors, triangle = np.linalg.qr(powers)
    vectors *= np.sqrt(len(times)) * np.where(triangle.diagonal() < 0, -1, 1)
    usable = np.logical_and.accumulate(np.abs(triangle.diagonal()) > 1e-7)
    return dict(zip(_TRENDS, vectors.T[usable][1:], strict=False))


def _new(columns: dict[str, Floats], design: Floats) -> dict[str, Floats]:
    """Those that the orthonormal `design` and the earlier ones do not all but imply."""
    kept = {}
    for name, column in columns.items():
        left = column - design @ (design.T @ column)
        if (length := np.linalg.norm(left)) > _LEAST_NEW * np.sqrt(len(column)):
            kept[name] = (column - column.mean()) / column.std()
            design = np.c_[design, left / length]
    return kept


def _cycles(
    scores: Floats, design: Floats, timeline: Timeline, memory: Memory, unit: str
) -> list[_Option]:
    """The strongest period, and for dates the year and its half."""
    times, distinct = timeline.times - timeline.times.min(), np.unique(timeline.times)
    span, options = times.max(), []

    def wave(name: str, period: float) -> dict[str, Floats]:
        angles = 2 * np.pi * times / period
        return _new({f"{name} (sine)": np.sin(angles), f"{name} (cosine)": np.cos(angles)}, design)

    named = {"yearly cycle": YEAR, "half-yearly cycle": YEAR / 2} if unit == "days" else {}
    named = {name: period for name, period in named.items() if span > 0.9 * YEAR}
    options += [_Option(wave(name, period)) for name, period in named.items()]
    most = min(span / (2 * np.median(np.diff(distinct))), len(distinct), _MOST_TURNS)
    if most > 2 * _FEWEST_TURNS:
        given = basis(timeline.whiten(design, memory))
        white = timeline.whiten(scores, memory)
        white -= given @ (given.T @ white)
        white /= np.linalg.norm(white, axis=0) + 1e-12
        turns = np.arange(_FEWEST_TURNS, most, 0.25)
        for _ in range(2):  # The second search is a finer one, about the first one's peak.
            angles = 2 * np.pi * np.outer(times / span, turns)
            best = turns[_explained(white, angles, given, timeline, memory).argmax()]
            turns = best + np.linspace(-0.2, 0.2, 21)
        if not any(abs(span / period - best) < 0.25 for period in named.values()):
            name = f"cycle of {span / best:,.4g} {unit}".strip()
            options.append(_Option(wave(name, span / best), searched=most))
    return options


def _explained(
    white: Floats, angles: Floats, given: Floats, timeline: Timeline, memory: Memory
) -> Floats:
    """By each column of `angles`: the periodogram, squared so that a few taxa can show a peak."""
    sines, cosines = (timeline.whiten(wave(angles), memory) for wave in (np.sin, np.cos))
    floor = _LEAST_NEW * np.sqrt(np.square(sines).sum(axis=0) + np.square(cosines).sum(axis=0))
    sines -= given @ (given.T @ sines)
    sines /= np.maximum(np.linalg.norm(sines, axis=0), floor)
    cosines -= given @ (given.T @ cosines) + sines * (sines * cosines).sum(axis=0)
    cosines /= np.maximum(np.linalg.norm(cosines, axis=0), floor)
    return np.square(np.square(sines.T @ white) + np.square(cosines.T @ white)).sum(axis=1)


def _usual_memory(scores: Floats, design: Floats, timeline: Timeline) -> Memory:
    without, _ = _likelihoods(scores, design, timeline, [])
    return timeline.candidates[without.sum(axis=1).argmax()]


def _evidence(
    scores: Floats, design: Floats, timeline: Timeline, options: list[_Option]
) -> tuple[Floats, list[Memory]]:
    """Each option's log Bayes factor, and the memory that suits the taxa best beside it.

    Taxa that go together tell the same thing again, so their evidence is counted once.
    """
    without, factors = _likelihoods(scores, design, timeline, options)
    base, evidence, memories = pooled(without)[1], [], []
    for option, factor in zip(options, factors, strict=True):
        mixed = [without + np.logaddexp(np.log(s) + factor, np.log1p(-s)) for s in _SHARES_OF_TAXA]
        gains = [pooled(own)[1] - base for own in mixed]
        memory = timeline.candidates[mixed[np.argmax(gains)].sum(axis=1).argmax()]
        given = basis(timeline.whiten(np.column_stack([design, *option.columns.values()]), memory))
        white = timeline.whiten(scores, memory)
        white -= given @ (given.T @ white)
        white /= np.linalg.norm(white, axis=0) + 1e-12
        taxa, spare = white.shape[1], len(white) - given.shape[1]
        repeats = max(np.square(white.T @ white).sum() / taxa - (taxa - 1) / spare, 1)
        evidence.append(max(gains) / repeats - np.log(option.searched))
        memories.append(memory)
    return np.array(evidence), memories


def _likelihoods(
    scores: Floats, design: Floats, timeline: Timeline, options: list[_Option]
) -> tuple[Floats, Floats]:
    """Memories x taxa: the restricted log likelihood, and each option's log Bayes factor.

    The slopes have Zellner's prior, with g = 2√n: a column that explains so much of two taxa moves
    their correlation by two standard errors.
    """
    samples, terms = design.shape
    spare, g = samples - terms, 2 * np.sqrt(samples)
    columns = {name: column for own in options for name, column in own.columns.items()}
    places = [[list(columns).index(name) for name in own.columns] for own in options]
    both = np.column_stack([design, *columns.values(), scores])
    width, memories = terms + len(columns), timeline.candidates
    grams, squares = np.empty((len(memories), width, both.shape[1])), []
    for gram, memory in zip(grams, memories, strict=True):
        white = timeline.whiten(both, memory)
        gram[:] = white[:, :width].T @ white
        squares.append(np.einsum("ij,ij->j", white, white)[width:])
    root = np.linalg.cholesky(grams[:, :terms, :terms])
    known = np.linalg.solve(root, grams[:, :terms, terms:])
    grams = grams[:, terms:, terms:] - known[:, :, : len(columns)].transpose(0, 2, 1) @ known
    left = (squares - np.square(known[:, :, len(columns) :]).sum(axis=1)).clip(1e-12)
    sizes = 2 * np.log(root.diagonal(0, 1, 2)).sum(axis=1)
    sizes += [timeline.log_determinant(memory) for memory in memories]
    factors = np.empty((len(options), *left.shape))
    for factor, own in zip(factors, places, strict=True):
        products = grams[:, own, len(columns) :]
        explained = (products * np.linalg.solve(grams[:, own][:, :, own], products)).sum(axis=1)
        share = (explained / left).clip(0, 1) * g / (1 + g)
        factor[:] = -(len(own) * np.log1p(g) + spare * np.log1p(-share)) / 2
    return -(spare * np.log(left) + sizes[:, None]) / 2, factors
