"""One name in two studies need not be one taxon, nor one number the same time."""

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from phylobcg import InputError, stack
from phylobcg.data.joining.taxon_matching import match_taxa
from tests.data.study import warnings_of
from tests.data.test_cohorts import GENERA, cohort, table

ORDER = "Bacteria; Firmicutes; Clostridia; Clostridiales; "


def places(ours, theirs):
    return match_taxa(*(list(x) for side in (ours, theirs) for x in (side, side.values()))).places


@pytest.mark.parametrize("form", ["Cluster_{}", "bin.{}", "vOTU_{}", "{}", "gut_k141_{}_sub"])
def test_any_series_of_names_yields_to_lineages(form):
    names = [form.format(number) for number in range(1, 7)]
    stacked = stack({"a": cohort(1, names, GENERA), "b": cohort(2, names, GENERA[::-1])})
    assert_array_equal(stacked.abundance[20:], table(2).to_numpy()[:, ::-1])
    together = stack({"a": cohort(1, names, GENERA), "b": cohort(2, names, GENERA)})
    assert_array_equal(together.abundance[20:], table(2))


def test_a_serial_name_without_lineages_is_warned_of():
    names = [f"bin.{number}" for number in range(1, 7)]
    assert "cohort_serial_names" in warnings_of(
        stack({"a": cohort(1, names), "b": cohort(2, names)})
    )


@pytest.mark.parametrize(
    ("ours", "theirs", "is_same"),
    [
        ("Oscillospiraceae; UCG-004", "Erysipelatoclostridiaceae; UCG-004", False),
        ("Lachnospiraceae; [Ruminococcus]", "Ruminococcaceae; Ruminococcus", False),
        ("Oscillospiraceae; UCG-004", "Oscillospiraceae; UCG-004", True),
        ("Ruminococcaceae; Faecalibacterium", "Oscillospiraceae; Faecalibacterium", True),
    ],
)
def test_one_genus_name_under_two_families(ours, theirs, is_same):
    lineages = ORDER + ours, ORDER + theirs
    for names in ([x.split("; ")[-1] for x in lineages], ["ASV1", "Otu7"]):
        assert bool(places({names[0]: lineages[0]}, {names[1]: lineages[1]})) == is_same


def test_a_latin_name_is_two_taxa_across_domains_and_between_families_that_both_know():
    fungus = "Fungi; Basidiomycota; Agaricomycetes; Agaricales; Lycoperdaceae; Morganella"
    assert not places({"Morganella": ORDER + "Morganellaceae; Morganella"}, {"Morganella": fungus})
    both = {"Dorea": ORDER + "Lachnospiraceae; Dorea", "Sarcina": ORDER + "Clostridiaceae; Sarcina"}
    ours, theirs = (
        both | {"Clostridium": f"{ORDER}{family}; Clostridium"}
        for family in ("Lachnospiraceae", "Clostridiaceae")
    )
    assert places(ours, theirs) == {0: 0, 1: 1}


def test_one_sequence_is_one_taxon_whatever_it_is_classified_as():
    name = "ACGT" * 10
    assert places({name: ORDER + "Lachnospiraceae; Dorea"}, {name: ORDER + "Other; Blautia"})


def timed(seed, heading, cells):
    return cohort(seed, about={heading: cells * 10}, subject="person", time=heading)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("t", ["week 0", "week 1"]), ("t", ["0 h", "168 h"]), ("study_week", [0, 1]), ("t", [0, 7])],
)
def test_times_are_stacked_in_one_unit(heading, cells):
    stacked = stack({"a": timed(1, "t", ["day 0", "day 7"]), "b": timed(2, heading, cells)})
    assert_allclose(stacked.times, [0, 7] * 20)


def test_times_whose_units_cannot_be_converted_are_refused():
    with pytest.raises(InputError, match=r"'day'.*'visit'"):
        stack({"a": timed(1, "t", ["day 0", "day 7"]), "b": timed(2, "t", ["visit 1", "visit 2"])})
