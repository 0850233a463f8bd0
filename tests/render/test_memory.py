"""The learned memory, in numbers and in words."""

import json
import math

import numpy as np
import pytest

from phylobcg.render.memory import memory_sentence
from tests.networks import make_network, with_posterior, with_times


def test_the_summary_has_the_memory_in_the_users_units(tmp_path):
    with_times(make_network()).write(tmp_path)
    time = json.loads((tmp_path / "summary.json").read_text())["time"]
    memory = time.pop("memory")
    facts = {"column": "week", "unit": None, "typical_gap": 2, "longest_series": 8, "trends": []}
    assert time == facts
    assert memory["half_life"] == pytest.approx(5 * math.log(2))
    assert memory["half_life_interval"] == pytest.approx([2.8, 4.13], abs=0.01)
    assert memory["lasting_correlation"] == 0.5
    expected = (1 + 0.8 * math.exp(-2 / 5)) / 2
    assert memory["neighbour_correlation"] == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    ("design", "has", "lacks"),
    [
        ({}, ["halves in about 3.5 units of week", "2.8 to 4.1", "0.77", "0.50 at any"], "long"),
        ({"subjects": 0, "unit": "days", "step": 1}, ["3.5 days", "1 day apart"], "subject"),
        ({"memory": 2e4}, ["about 14,000 units", "No series is long enough"], "e+"),
        ({"memory": 0.3}, ["next to no memory", "others of their subject", "0.50"], "halves"),
        ({"share": 0.02, "subjects": 0}, ["next to no memory", "than others."], "halves"),
    ],
)
def test_the_memory_in_words(design, has, lacks):
    sentence = memory_sentence(with_times(make_network(), **design).analyses.timing)
    assert [part for part in has if part not in sentence] == [] and lacks not in sentence


def test_no_memory_is_claimed_where_none_was_learned():
    assert make_network().analyses.timing is None
    baseline, once = with_times(make_network(method="spring")), with_times(make_network(), step=0)
    for network in make_network(), baseline, once:
        assert memory_sentence(network.analyses.timing) is None
    assert baseline.analyses.timing.typical_gap == 2


def with_chains_apart(network, name):
    trace = network.posterior.traces[name]
    apart = trace * np.linspace(0.6, 1.2, len(trace))[:, None]
    noise = np.random.default_rng(0).normal(0, 0.01, trace.shape)
    return with_posterior(network, traces=network.posterior.traces | {name: apart + noise})


@pytest.mark.parametrize(
    ("name", "memory"), [("memory", 5), ("fading_share", 5), ("memory", 0.3)], ids=str
)
def test_a_memory_on_which_the_chains_disagree_is_quoted_nowhere(tmp_path, name, memory):
    network = with_chains_apart(with_times(make_network(), memory=memory), name)
    network.write(tmp_path)
    page = (tmp_path / "report.html").read_text().partition('<script id="data"')[0]
    for text in page, memory_sentence(network.analyses.timing):
        claims = ["halves in", "half-life of", "next to no", "negligible", "correlate by"]
        assert [claim for claim in claims if claim in text] == [] and "--strict" in text
    assert (
        json.loads((tmp_path / "summary.json").read_text())["time"]["memory"]["converged"] is False
    )


def test_an_unsettled_variance_of_subjects_takes_only_the_correlations_with_it():
    sentence = memory_sentence(
        with_chains_apart(with_times(make_network()), "subject_variance").analyses.timing
    )
    assert "halves in about 3.5" in sentence and "correlat" not in sentence
