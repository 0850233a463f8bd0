"""What a reader of a comparison with differences could misread, in a browser."""

import re
from dataclasses import replace

import numpy as np
import pytest

from phylobcg.analysis.between_groups.whole_network import PairTest
from tests.comparisons import make_comparison, make_groups
from tests.networks import with_dataset, with_estimates, with_guilds, with_times


def with_first_pair(result, **values):
    """Change these estimates of the likeliest difference."""
    rest = {name: getattr(result.estimates, name)[1:] for name in values}
    return with_estimates(result, **{name: np.r_[values[name], rest[name]] for name in values})


@pytest.mark.parametrize(
    ("count", "expected"), [(3, "0.375 (0.125 to 0.625)"), (5, "0.37 (0.12 to 0.62)")]
)
def test_the_pair_card_has_the_tables_numbers_rounded_once(show, count, expected):
    comparison = with_first_pair(make_groups(count), probability=0.9948)
    first, *others = comparison.networks
    first = with_first_pair(first, partial_correlation=0.3748, lower=0.1248, upper=0.6248)
    page = show(replace(comparison, networks=(first, *others)))
    assert expected in page.each("#differing-pair text")
    assert page.column(5)[0] == expected.split()[0]
    assert "differs: 0.995." in page.one("#differing-pair output").text


def test_only_a_groups_communities_have_numbers(show):
    page = show(make_groups())
    page.choose("#colouring", "community")
    legend = page.each("#group-legend button")
    assert legend[0].startswith("community A (")
    assert not any(re.match(r"community \d", entry) for entry in legend)


def test_stands_apart_says_why_it_names_no_group(show):
    page = show(make_groups())
    assert set(page.column(4)[3:]) == {"not selected"}
    assert all(cell.startswith("site") for cell in page.column(4)[:3])


def test_the_page_does_not_promise_a_larger_group_more_pairs(show):
    page = show(make_comparison())
    page.click("#group-cooccurrence")
    text = page.one("#about-cooccurrence").text
    assert "no tested difference" in text and "larger group" not in text


def test_no_difference_is_not_claimed_above_two_groups_that_differ(show):
    comparison = make_groups()
    test = comparison.analyses.whole_network
    first, *others = (PairTest(pair.levels, 0.5, 1.0) for pair in test.pairs)
    pairs = PairTest(first.levels, 0.004, 0.012), *others
    comparison.analyses.results["whole_network"] = replace(test, p_value=0.08, pairs=pairs)
    page = show(comparison)
    assert page.each("#group-pairs .differs") == ["0.012"]
    text = page.one("#whole-network").text
    assert text.startswith("The evidence is mixed") and "No overall" not in text
    assert "p = 0.08" in text and "site 1 and site 2 (p = 0.012)" in text


def test_no_difference_is_not_claimed_above_edges_that_differ(show):
    comparison = make_comparison()
    test = comparison.analyses.whole_network
    pairs = (PairTest(test.pairs[0].levels, 0.4, 0.4),)
    comparison.analyses.results["whole_network"] = replace(test, p_value=0.4, pairs=pairs)
    page = show(comparison)
    assert "3 edges differ" in page.one("#finding").text
    text = page.one("#whole-network").text
    assert text.startswith("The evidence is mixed") and "some single edges" in text


def test_the_bar_above_the_groups_p_values_speaks_of_edges_alone(show):
    assert show(make_comparison(differs=False)).status == "No differing edge at FDR 0.05"


def test_the_slider_keeps_the_tables_page_and_sorting_does_not(show):
    page = show(make_groups())
    page.run("[...document.querySelectorAll('#pair-table .pager button')]"
             ".find(button => /Next/.test(button.textContent)).click()")  # fmt: skip
    before = page.status
    page.each("#fdr", "(element.value = 0, element.dispatchEvent(new Event('input')))")
    assert page.status != before and page.column(1)[0] == "21"
    page.click("#pair-table th[data-key=source]")
    assert page.one("#pair-table .pager output").text.startswith("1 to 20")


def test_only_the_subjects_of_the_group_on_show_can_be_picked_out(show):
    comparison = make_comparison()
    first, second = (with_times(with_guilds(each), subjects=10) for each in comparison.networks)
    renamed = tuple(name.replace("person 1", "guest") for name in second.dataset.subjects)
    page = show(replace(comparison, networks=(first, with_dataset(second, subjects=renamed))))
    assert {"guest", "person 1"} & set(page.each("#time-subject option")) == {"person 1"}
    page.choose("#time-subject", "person 1")
    page.choose("#time .group-menu", "control")
    assert {"guest", "person 1"} & set(page.each("#time-subject option")) == {"guest"}
    assert not page.one("#time-picked").text
    page.choose("#time-subject", "person 2")
    page.choose("#time .group-menu", "case")
    assert page.each("#time-subject option:checked") == ["person 2"]
    assert "person 2" in page.one("#time-picked").text
