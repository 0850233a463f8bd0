"""Pairs of a taxon that a group does not see."""

from dataclasses import replace

from tests.comparisons import make_comparison


def test_no_level_selects_a_pair_without_an_estimate():
    comparison = make_comparison(size=6)
    first, second = comparison.networks
    second = replace(second, dataset=replace(second.dataset, unseen=second.taxa[-1:]))
    lenient = replace(comparison, networks=(first, second)).at_fdr(0.999)
    for selected in lenient.networks[1].selected, lenient.selected, lenient.consensus_selected:
        assert selected.any()
        assert not selected[-1].any()
