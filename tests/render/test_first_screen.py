"""What a reader sees before scrolling, and what is folded away, in a browser."""

import re
from dataclasses import replace

import pytest

from phylobcg.notes import warning
from tests.comparisons import make_comparison, make_groups
from tests.networks import make_network, with_factors, with_guilds

LAPTOP = 1366, 700
"""The width and height in pixels of a small laptop's browser window."""
SAMPLERS_WORDS = r"(?i)R-hat|\bESS\b|slab|sweep|burn-in|latent position|Monte Carlo"


def troubled_fit():
    network = with_factors(with_guilds(make_network(30, problems=["R-hat is 1.3"])))
    return replace(network, notes=[warning("dependent", "the samples are not independent.")])


@pytest.mark.parametrize(
    "make",
    [troubled_fit, lambda: make_network(tree=False), make_comparison, make_groups],
    ids=["troubled fit", "no taxonomy", "two groups", "five groups"],
)
def test_the_first_screen_has_the_findings_their_limits_and_the_next_steps(show, make):
    page = show(make())
    page.resize(*LAPTOP)
    assert page.each("#overview h2") == ["What was found", "Can you trust it?", "What to do next"]
    assert page.boxes("#overview")[0, 3] < LAPTOP[1]
    assert "edge" in page.one("#found").text and "phylobcg figure" in page.one("#next").text
    assert all(words in page.one("#trust").text for words in ("FDR", "converged", "interact"))
    assert not re.search(SAMPLERS_WORDS + "|communit", page.one("#overview").text)
    assert page.each("#colouring option:checked") != ["community"]


def test_chains_that_have_not_converged_decide_the_first_step(show):
    page = show(troubled_fit())
    assert page.one("#trust p").text.startswith("Not yet")
    assert "not independent" in page.one("#trust").text and "--draws" in page.one("#next li").text


def test_the_samplers_detail_is_drawn_only_when_it_is_unfolded(show):
    page = show(make_network())
    assert not re.search(SAMPLERS_WORDS, page.one("#convergence").text)
    assert not page.one("#positions-plot svg").is_displayed()

    page.unfold("#sampler-detail")
    assert "R-hat" in page.one("#convergence").text
    lines = page.boxes("[data-trace] polyline")
    assert len(lines) == 2 * 2 and (lines[:, 2] - lines[:, 0] > 200).all()
    page.unfold("#positions")
    assert page.one("#positions-plot svg").is_displayed()
