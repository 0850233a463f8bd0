"""The page's section on time, in a browser."""

from dataclasses import replace

import numpy as np
import pytest

from tests.comparisons import make_comparison
from tests.networks import make_network, with_factors, with_guilds, with_times


def timed(**design):
    return with_times(with_guilds(with_factors(make_network())), **design)


def points(page, selector):
    path = page.each(selector, "element.getAttribute('d')")[0].replace("h0.01", "")
    return np.array([spot.split(",") for spot in path.split("M")[1:]], dtype=float)


def test_scores_are_drawn_against_time_by_subject(show):
    network = timed()
    page = show(network)
    names = ["Module 1", "Module 2", "Module 3", "Hidden factor 1", "Hidden factor 2"]
    assert page.each("#time-plots strong") == names
    assert "halves in about 3.5 units of week" in page.one("#memory-finding").text
    assert "a half-life of 3.5 units of week" in page.one("#methods-text").text
    page.choose("#time-subject", "person 2")
    scores = network.module_scores().assign(time=network.dataset.times)[2::4].sort_values("time")
    across, down = points(page, "#time-plots .picked").T
    assert np.corrcoef(across, scores["time"])[0, 1] > 0.9999
    assert np.corrcoef(down, scores["module_1"])[0, 1] < -0.999
    assert b"Hidden" in page.save("#time [data-format=svg]").read_bytes()


@pytest.mark.parametrize(
    ("step", "first"),
    [(1 / 96, "01-08 12:00"), (0.5, "2022-01-1"), (6, "2022-07"), (40, "2024")],
)
def test_dates_are_drawn_as_dates(show, step, first):
    """The day 19,000 is 8 January 2022."""
    page = show(timed(subjects=0, unit="days", start=19_000.25, step=step))
    page.resize(390)
    marks = page.each("#time-plots figure:first-child .when")
    assert len(marks) > 1 and any(mark.startswith(first) for mark in marks), marks
    boxes = page.boxes("#time-plots figure:first-child .when")
    assert (boxes[1:, 0] > boxes[:-1, 2]).all() and not page.all("#time-subject")


def test_a_baseline_claims_no_memory(show):
    page = show(with_times(with_guilds(make_network(method="spring"))))
    assert "learns no memory" in page.one("#memory").text and not page.all("#memory-finding")
    assert "half-life" not in page.one("#methods-text").text


def test_each_group_has_its_own_series(show):
    comparison = make_comparison()
    first, second = comparison.networks
    networks = with_times(with_guilds(first), subjects=10), with_times(second, subjects=10)
    page = show(replace(comparison, networks=networks))
    assert len(page.all("#time-plots figure")) == 3
    assert "10 subjects were in several" in page.one("#methods-text").text
    page.choose("#time .group-menu", "control")
    assert "no module and no hidden factor" in page.one("#time").text
