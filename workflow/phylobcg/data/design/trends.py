"""The choice of the slow trends and seasons that a data set's taxa share, as terms to adjust for.

A taxon that only remembers its past wanders too, and may seem to drift. So each set of terms is
compared with every memory that the taxa may have, and is taken only if it explains them better.
"""

from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.design.least_squares import orthonormal_basis, project_out
from phylobcg.data.design.timeline import Memory, Timeline, mixture_of_memories

_YEAR = 365.25
"""In days."""
_TREND_NAMES = (
    *(f"{shape} trend" for shape in ("linear", "quadratic", "cubic")),
    *(f"trend of degree {degree}" for degree in (4, 5, 6)),
)
# The limits below are judgements.
_SAMPLES_PER_TERM = 6
"""At most one term is taken for so many samples, which leaves most of them for the network."""
_MOST_CYCLES = 3
_FEWEST_PERIODS, _MOST_PERIODS = 1.5, 250
"""How often a cycle that is searched for may repeat over the study. A slower one is a trend, and
the upper limit bounds the time of the search."""
_MOST_TAXA = 200
"""Only so many are examined, for speed."""
_SHARES_OF_TAXA = (0.1, 0.4, 0.9)
"""A few, many or nearly all taxa may follow a set of terms. The likeliest share counts."""
_LEAST_EVIDENCE = 4.0
"""The log Bayes factor that a set of terms needs, which is odds of 55 to 1."""
_LEAST_RESIDUAL = 0.05
"""The share of a term's length that the earlier terms must leave, or it is all but collinear."""


class _Candidate(NamedTuple):
    """Terms that are taken together or not at all."""

    terms: dict[str, Floats]
    searched: float = 1
    """The number of such candidates that it was the best of. Its Bayes factor is divided by it."""


def most_varied(scores: Floats, most: int) -> Floats:
    """Return the `most` columns that have the fewest ties, and so tell most, but no constant."""
    variances = scores.var(axis=0).round(9)
    best = np.argsort(-variances, kind="stable")[:most]
    return scores[:, np.sort(best[variances[best] > 0])]


def choose_trends(
    scores: Floats, covariate_matrix: Floats, timeline: Timeline, time_unit: str
) -> dict[str, Floats]:
    """Choose terms by forward selection, and return them by name.

    A trend comes with all lower degrees, and a cycle with both phases. Each term has a mean of 0
    and a variance of 1, and all are of full rank together with the covariates. Nothing is random.
    """
    covariates, scores = orthonormal_basis(covariate_matrix), most_varied(scores, _MOST_TAXA)
    scores = scores[:, np.linalg.norm(project_out(scores, covariates), axis=0) > 1e-6]
    most_terms = (len(scores) - covariates.shape[1] + 1) // _SAMPLES_PER_TERM
    if not scores.size or not most_terms:
        return {}
    polynomials, chosen, cycles = _polynomials(timeline.times), dict[str, Floats](), 0
    log_likelihoods, _ = _likelihoods(scores, covariates, timeline, [])
    memory = timeline.candidates[log_likelihoods.sum(axis=1).argmax()]
    while (room := most_terms - len(chosen)) > 0:
        basis = orthonormal_basis(np.column_stack([covariates, *chosen.values()]))
        unused = list(_independent_terms(polynomials, basis).items())
        candidates = [_Candidate(dict(unused[: degree + 1])) for degree in range(len(unused))]
        if cycles < _MOST_CYCLES:
            candidates += _cycles(scores, basis, timeline, memory, time_unit)
        candidates = [candidate for candidate in candidates if 0 < len(candidate.terms) <= room]
        if not candidates:
            break
        evidence, memories = _evidence(scores, basis, timeline, candidates)
        if evidence.max() < _LEAST_EVIDENCE:
            break
        best, memory = candidates[evidence.argmax()].terms, memories[evidence.argmax()]
        chosen |= best
        cycles += best.keys().isdisjoint(polynomials)
    return {name: chosen[name] for name in polynomials if name in chosen} | chosen


def _polynomials(times: Floats) -> dict[str, Floats]:
    """Return polynomials of rising degree that are uncorrelated over the samples."""
    degree = min(len(_TREND_NAMES), len(np.unique(times)) - 1)
    powers = np.polynomial.legendre.legvander(2 * (times - times.min()) / np.ptp(times) - 1, degree)
    vectors, triangle = np.linalg.qr(powers)
    vectors *= np.sqrt(len(times)) * np.where(triangle.diagonal() < 0, -1, 1)
    usable = np.logical_and.accumulate(np.abs(triangle.diagonal()) > 1e-7)
    return dict(zip(_TREND_NAMES, vectors.T[usable][1:], strict=False))


def _independent_terms(terms: dict[str, Floats], basis: Floats) -> dict[str, Floats]:
    """Return, standardised, the terms that `basis` and the earlier terms do not all but imply."""
    kept = {}
    for name, term in terms.items():
        residual = project_out(term, basis)
        if (length := np.linalg.norm(residual)) > _LEAST_RESIDUAL * np.sqrt(len(term)):
            kept[name] = (term - term.mean()) / term.std()
            basis = np.c_[basis, residual / length]
    return kept


def _cycles(
    scores: Floats, basis: Floats, timeline: Timeline, memory: Memory, time_unit: str
) -> list[_Candidate]:
    """Return the cycle of the strongest period and, for dates, those of a year and half a year."""
    times, distinct = timeline.times - timeline.times.min(), np.unique(timeline.times)
    span = times.max()

    def cycle(name: str, period: float) -> dict[str, Floats]:
        angles = 2 * np.pi * times / period
        waves = {f"{name} (sine)": np.sin(angles), f"{name} (cosine)": np.cos(angles)}
        return _independent_terms(waves, basis)

    has_seasons = time_unit == "days" and span > 0.9 * _YEAR
    seasons = {"yearly cycle": _YEAR, "half-yearly cycle": _YEAR / 2} if has_seasons else {}
    candidates = [_Candidate(cycle(name, period)) for name, period in seasons.items()]
    # Frequencies are in periods over the whole study, up to Nyquist's for the median gap.
    highest = min(span / (2 * np.median(np.diff(distinct))), len(distinct), _MOST_PERIODS)
    if highest > 2 * _FEWEST_PERIODS:
        residuals, whitened_basis = _unit_residuals(scores, basis, timeline, memory)
        frequencies = np.arange(_FEWEST_PERIODS, highest, 0.25)
        for _ in range(2):  # The second search is a finer one, around the first one's peak.
            angles = 2 * np.pi * np.outer(times / span, frequencies)
            power = _periodogram(residuals, angles, whitened_basis, timeline, memory)
            best = frequencies[power.argmax()]
            frequencies = best + np.linspace(-0.2, 0.2, 21)
        if not any(abs(span / period - best) < 0.25 for period in seasons.values()):
            name = f"cycle of {span / best:,.4g} {time_unit}".strip()
            candidates.append(_Candidate(cycle(name, span / best), searched=highest))
    return candidates


def _unit_residuals(
    scores: Floats, matrix: Floats, timeline: Timeline, memory: Memory
) -> tuple[Floats, Floats]:
    """Return the whitened residuals at unit length, and a basis of the whitened design matrix."""
    basis = orthonormal_basis(timeline.whiten(matrix, memory))
    residuals = project_out(timeline.whiten(scores, memory), basis)
    return residuals / (np.linalg.norm(residuals, axis=0) + 1e-12), basis


def _periodogram(
    residuals: Floats, angles: Floats, basis: Floats, timeline: Timeline, memory: Memory
) -> Floats:
    """Return the power for each column of `angles`, squared so that a few taxa can show a peak."""
    sines, cosines = (timeline.whiten(wave(angles), memory) for wave in (np.sin, np.cos))
    floor = _LEAST_RESIDUAL * np.sqrt(np.square(sines).sum(axis=0) + np.square(cosines).sum(axis=0))
    sines = project_out(sines, basis)
    sines /= np.maximum(np.linalg.norm(sines, axis=0), floor)
    cosines = project_out(cosines, basis) - sines * (sines * cosines).sum(axis=0)
    cosines /= np.maximum(np.linalg.norm(cosines, axis=0), floor)
    power = np.square(sines.T @ residuals) + np.square(cosines.T @ residuals)
    return np.square(power).sum(axis=1)


def _evidence(
    scores: Floats, basis: Floats, timeline: Timeline, candidates: list[_Candidate]
) -> tuple[Floats, list[Memory]]:
    """Return each candidate's log Bayes factor, and the memory that suits the taxa best beside it.

    Taxa that correlate tell the same thing again, so their evidence is counted once.
    """
    without, log_factors = _likelihoods(scores, basis, timeline, candidates)
    baseline, evidence, memories = mixture_of_memories(without)[1], [], []
    for candidate, log_factor in zip(candidates, log_factors, strict=True):
        by_share = [
            without + np.logaddexp(np.log(share) + log_factor, np.log1p(-share))
            for share in _SHARES_OF_TAXA
        ]
        gains = [mixture_of_memories(likelihoods)[1] - baseline for likelihoods in by_share]
        memory = timeline.candidates[by_share[np.argmax(gains)].sum(axis=1).argmax()]
        matrix = np.column_stack([basis, *candidate.terms.values()])
        residuals, whitened_basis = _unit_residuals(scores, matrix, timeline, memory)
        taxa, degrees_of_freedom = residuals.shape[1], len(residuals) - whitened_basis.shape[1]
        by_chance = (taxa - 1) / degrees_of_freedom
        redundancy = max(np.square(residuals.T @ residuals).sum() / taxa - by_chance, 1)
        evidence.append(max(gains) / redundancy - np.log(candidate.searched))
        memories.append(memory)
    return np.array(evidence), memories


def _likelihoods(
    scores: Floats, basis: Floats, timeline: Timeline, candidates: list[_Candidate]
) -> tuple[Floats, Floats]:
    """Return the restricted log likelihoods, and the log Bayes factors of each candidate.

    Both have a row for each memory and a column for each taxon. The slopes have Zellner's prior
    with g = 2√n: a term that explains so much of two taxa moves their correlation by two standard
    errors. One pass of the filter a memory serves all candidates.
    """
    samples, given = basis.shape
    degrees_of_freedom, g = samples - given, 2 * np.sqrt(samples)
    terms = {name: term for candidate in candidates for name, term in candidate.terms.items()}
    columns = np.column_stack([basis, *terms.values(), scores])
    width, memories = given + len(terms), timeline.candidates
    grams, squares, determinants = np.empty((len(memories), width, columns.shape[1])), [], []
    for gram, memory in zip(grams, memories, strict=True):
        whitened = timeline.whiten(columns, memory)
        gram[:] = whitened[:, :width].T @ whitened
        squares.append(np.einsum("ij,ij->j", whitened, whitened)[width:])
        determinants.append(timeline.log_determinant(memory))
    root = np.linalg.cholesky(grams[:, :given, :given])
    on_basis = np.linalg.solve(root, grams[:, :given, given:])
    grams = grams[:, given:, given:] - on_basis[:, :, : len(terms)].transpose(0, 2, 1) @ on_basis
    unexplained = (squares - np.square(on_basis[:, :, len(terms) :]).sum(axis=1)).clip(1e-12)
    penalties = 2 * np.log(root.diagonal(0, 1, 2)).sum(axis=1) + determinants
    log_factors = np.empty((len(candidates), *unexplained.shape))
    for log_factor, candidate in zip(log_factors, candidates, strict=True):
        rows = [list(terms).index(name) for name in candidate.terms]
        products = grams[:, rows, len(terms) :]
        explained = (products * np.linalg.solve(grams[:, rows][:, :, rows], products)).sum(axis=1)
        share = (explained / unexplained).clip(0, 1) * g / (1 + g)
        log_factor[:] = -(len(rows) * np.log1p(g) + degrees_of_freedom * np.log1p(-share)) / 2
    return -(degrees_of_freedom * np.log(unexplained) + penalties[:, None]) / 2, log_factors
