"""Reads of a known network, sampled through time: in one series, or at subjects' visits."""

from dataclasses import replace

import numpy as np

from phylobcg.arrays import Booleans, Floats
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
from phylobcg.support.streams import generator

SUBJECT_COLUMN, TIME_COLUMN = "subject", "time"
DESIGNS = ("series", "visits", "forgetting", "seasons", "timed")
NEIGHBOURS = 0.7
"""The autocorrelation at a gap of one step. It is a choice, for clearly dependent samples."""
VISITS = 15
"""The number of visits of each subject. It is a choice, by which 300 samples are 20 subjects."""
LASTING_SHARE = 0.4
"""The subject's share of the variance at visits, by choice. The rest is autoregressive."""
_FORGETTING = (0.3, 0.95)
"""The range of the taxa's autocorrelations in "forgetting", chosen to span weak to strong."""
_FIRST_DAY, _WEEK, _YEAR = np.datetime64("2015-01-05"), 7, 365.25
"""The date at which "seasons" starts, which is arbitrary, and the days in a week and a year."""


def simulate_series(
    design: str, seed: int, *, samples: int = 300, taxa: int = 60, edges: bool = True
) -> tuple[Dataset, Booleans]:
    """Return reads with their times, and the true graph. A seed has one network in all designs.

    Parameters:
        design: One of these.
            series: even steps, with a correlation of 0.7 between neighbours.
            visits: subjects at 15 uneven visits, with a lasting effect and one that fades so.
            forgetting: a series in which each taxon has its own correlation, from 0.3 to 0.95.
                The graph is that of what is new at each step.
            seasons: a weekly series with dates, to which slow trends and a yearly cycle are added.
            timed: independent samples, which only carry times.
        edges: Without them, the taxa's abundances are independent of each other.
    """
    return draw_series(design, taxa, samples, generator(seed, "simulate", "series"), edges=edges)


def draw_series(
    design: str, taxa: int, samples: int, rng: Rng, *, edges: bool = True
) -> tuple[Dataset, Booleans]:
    scenario, marginals = draw_network(taxa, rng), Marginals.draw(taxa, rng)
    if not edges:
        scenario = replace(scenario, graph=np.zeros_like(scenario.graph), precision=np.eye(taxa))
    assert scenario.precision is not None
    latent, times = draw_latent_series(design, scenario.precision, samples, rng)
    counts = sequence(marginals.abundance(latent), rng)
    dataset, graph = as_loaded(scenario, counts, is_prevalent(counts))
    if design == "visits":
        dataset = with_subjects(dataset, [f"h{i // VISITS + 1}" for i in range(samples)])
    return _with_times(dataset, times, dated=design == "seasons"), graph


def draw_latent_series(
    design: str, precision: Floats, samples: int, rng: Rng
) -> tuple[Floats, Floats]:
    """Draw the latent rows of one of the `DESIGNS`, and their times."""
    if design not in DESIGNS:
        raise ValueError(f"There is no design {design!r}. Choose from {', '.join(DESIGNS)}.")
    fresh, steps = draw_latent(precision, samples, rng), np.arange(samples, dtype=float)
    if design == "timed":
        return fresh, steps
    if design == "visits":
        return _at_visits(fresh, precision, rng)
    if design == "forgetting":
        return _autoregressive(fresh, steps, rng.uniform(*_FORGETTING, len(precision))), steps
    latent = _autoregressive(fresh, steps, NEIGHBOURS)
    if design == "seasons":
        days = _FIRST_DAY.astype(float) + _WEEK * steps
        return latent + _trends_and_season(days, len(precision), rng), days
    return latent, steps


def with_subjects(dataset: Dataset, subjects: list[str]) -> Dataset:
    """Return the data set as if loaded with the column "subject" as --subject."""
    named = _with_column(dataset, "subject", SUBJECT_COLUMN, subjects)
    return replace(named, subjects=tuple(subjects))


def undeclared(dataset: Dataset, *, keep_subjects: bool = False) -> Dataset:
    """Return the data set as if loaded without --time and --subject. Their columns stay."""
    flags = {"time"} if keep_subjects else {"time", "subject"}
    options = {key: value for key, value in dataset.provenance.options.items() if key not in flags}
    return replace(
        dataset,
        subjects=dataset.subjects if keep_subjects else (),
        times=(),
        time_unit="",
        provenance=replace(dataset.provenance, options=options),
    )


def as_independent(dataset: Dataset, *, keep_subjects: bool = False) -> Dataset:
    """Return the data set as if loaded with --time none and --subject none, so none is adopted."""
    bare = undeclared(dataset, keep_subjects=keep_subjects)
    options = bare.provenance.options | {"overruled": ["subject", "time"]}
    return replace(bare, provenance=replace(bare.provenance, options=options))


def _autoregressive(fresh: Floats, times: Floats, neighbours: Floats | float) -> Floats:
    """Filter rows into a unit-variance AR(1) series with the correlation `neighbours` ** gap."""
    latent = fresh.copy()
    for row, gap in enumerate(np.diff(times), 1):
        kept = neighbours**gap
        latent[row] = kept * latent[row - 1] + np.sqrt(1 - kept**2) * fresh[row]
    return latent


def _at_visits(fresh: Floats, precision: Floats, rng: Rng) -> tuple[Floats, Floats]:
    """Return rows and times at visits. Gaps average one step, and 9 in 10 are from 0.2 to 2.4."""
    latents, times = [], []
    for visits in np.split(fresh, range(VISITS, len(fresh), VISITS)):
        times.append(np.cumsum(rng.gamma(2, 0.5, len(visits))).round(2))
        lasting, fading = (
            draw_latent(precision, 1, rng),
            _autoregressive(visits, times[-1], NEIGHBOURS),
        )
        latents.append(np.sqrt(LASTING_SHARE) * lasting + np.sqrt(1 - LASTING_SHARE) * fading)
    return np.vstack(latents), np.concatenate(times)


def _trends_and_season(days: Floats, taxa: int, rng: Rng) -> Floats:
    """Draw for each taxon a drift, one swell over about half of the study, and a yearly peak."""
    progress = (days[:, None] - days[0]) / np.ptp(days)
    drift = rng.normal(0, 2, taxa) * (progress - 0.5)
    swell = rng.normal(0, 1.5, taxa) * np.exp(-0.5 * ((progress - rng.random(taxa)) / 0.2) ** 2)
    season = np.cos(2 * np.pi * (days[:, None] / _YEAR - rng.random(taxa)))
    return drift + swell - swell.mean(axis=0) + rng.uniform(0, 1.5, taxa) * season


def _with_times(dataset: Dataset, times: Floats, *, dated: bool) -> Dataset:
    written = times.astype(int).astype("datetime64[D]") if dated else [f"{t:.12g}" for t in times]
    named = _with_column(dataset, "time", TIME_COLUMN, [str(time) for time in written])
    return replace(named, times=tuple(times.tolist()), time_unit="days" if dated else "")


def _with_column(dataset: Dataset, flag: str, column: str, cells: list[str]) -> Dataset:
    provenance = replace(dataset.provenance, options=dataset.provenance.options | {flag: column})
    metadata = dataset.metadata | {column: tuple(cells)}
    return replace(dataset, metadata=metadata, provenance=provenance)
