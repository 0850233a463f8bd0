"""The size of edge that a fit could have shown. benchmarks/detectable.py checks it by fitting."""

from dataclasses import replace

import numpy as np
import pytest

from phylobcg.analysis.power import kept_information
from phylobcg.render.advice import detectable_edge
from tests.networks import make_network, with_dataset


def of_samples(samples, zeros=0.0, **changes):
    values = np.random.default_rng(0).random((samples, 12))
    abundance = np.where(values < zeros, 0, values)
    names = tuple(map(str, range(samples)))
    return with_dataset(make_network(empty=True), samples=names, abundance=abundance, **changes)


def test_it_falls_with_samples_and_rises_with_zeros_and_a_stricter_level():
    least = detectable_edge(of_samples(100))
    assert detectable_edge(of_samples(400)) < least < detectable_edge(of_samples(10)) <= 1
    assert detectable_edge(of_samples(100, zeros=0.5)) > least
    assert detectable_edge(of_samples(100).at_fdr(0.001)) > least
    assert 0 < detectable_edge(of_samples(100).at_fdr(0.9)) < least


def test_a_measurement_of_zero_loses_nothing():
    measured = of_samples(100, zeros=0.5, scale="continuous")
    assert detectable_edge(measured) == pytest.approx(detectable_edge(of_samples(100)))


def test_what_zeros_leave_is_the_variance_of_a_censored_score():
    """Squared, since a pair has two. A zero stands at the mean of the scores below the limit."""
    scores = np.sort(np.random.default_rng(1).standard_normal(1_000_000))
    scores[:600_000] = scores[:600_000].mean()
    kept = kept_information(of_samples(50_000, zeros=0.6).dataset)
    assert kept == pytest.approx(scores.var() ** 2, rel=0.02)


def test_a_method_without_a_learned_density_claims_none():
    network = of_samples(100)
    assert (
        detectable_edge(replace(network, settings=replace(network.settings, method="oracle")))
        is None
    )
