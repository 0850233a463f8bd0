"""The report's hubs, factors, convergence and methods."""

import json
from dataclasses import replace

import numpy as np
import pytest

import phylobcg
from phylobcg.arrays import from_pairs
from phylobcg.notes import Note, warning
from phylobcg.simulate.kinds import simulate
from tests.networks import (
    AWKWARD_NAMES,
    in_two_tables,
    make_network,
    with_dataset,
    with_dispute,
    with_factors,
    with_guilds,
    with_posterior,
    with_strengths,
)


def places(page, axis):
    return np.array(page.each("#samples-plot circle", f"element.c{axis}.baseVal.value"))


def test_hubs_are_ranked_with_their_intervals(show):
    network = with_strengths(make_network(30))
    page, best = show(network), network.nodes().nlargest(20, "strength")
    assert page.each("#hubs-plot g text:nth-child(2)") == best["taxon"].tolist()
    assert page.column(2, "#taxon-table") == best["taxon"][:10].tolist()
    ends = page.each("#hubs-plot .interval", "(b => [b.x, b.x + b.width])(element.getBBox())")
    expected = best[["strength_lower", "strength_upper"]].to_numpy()
    assert np.corrcoef(np.ravel(ends), expected.ravel())[0, 1] > 0.9999

    page.one("[data-key=selected_betweenness] button").click()
    central = network.nodes().nlargest(1, "selected_betweenness").iloc[0]
    assert page.column(2, "#taxon-table")[0] == central["taxon"]
    assert page.column(7, "#taxon-table")[0] == f"{central['selected_betweenness']:.4f}"


def test_factors_show_their_samples_drivers_shares_and_metadata(show):
    network = with_factors(make_network(30))
    page, factors = show(network), network.posterior.factors
    assert "explain 10% of the variance" in page.one("#factor-finding").text
    assert "--hidden-factors 0" in page.one("#fewer-edges").text
    assert np.corrcoef(places(page, "x"), factors.scores[:, 1])[0, 1] > 0.9999
    assert np.corrcoef(places(page, "y"), factors.scores[:, 2])[0, 1] < -0.9999
    assert (
        len(set(zip(page.fills("#samples-plot"), network.dataset.metadata["diet"], strict=True)))
        == 2
    )
    assert "barcode" not in page.each("#samples-colouring option")

    first, second, scale = (card.text for card in page.all(".card"))
    assert "6.0% of the variance" in first and "highest for vegan, lowest for mixed" in first
    assert "falls with it" in second and "No column" in scale
    for side, pick in (("rising", np.argmax), ("falling", np.argmin)):
        assert page.one(f".{side} td").text == network.taxa[pick(factors.loadings[:, 1])]

    page.one("[data-factor='Hidden factor 2']").click()
    assert np.corrcoef(places(page, "x"), factors.scores[1:, 2])[0, 1] > 0.9999
    page.choose("#colouring", "loading on factor 1")
    assert f"above 0.3 ({np.sum(factors.loadings[:, 1] > 0.3)})" in page.one("#taxon-legend").text


@pytest.mark.parametrize(
    ("most", "finding", "method"),
    [(7, "kept none", "none explained over"), (0, *["No hidden factors were fitted"] * 2)],
)
def test_a_scale_without_hidden_factors(show, most, finding, method):
    network = with_dataset(with_factors(make_network(), hidden=0), metadata={})
    page = show(replace(network, details={"hidden_factors": most}))
    assert not page.all("#factor-finding, .rising")
    assert len(page.all("#samples-plot circle")) == 60
    assert finding in page.one("#fewer-edges").text and method in page.one("#methods-text").text
    assert "Give --metadata" in page.one("#factors").text


def test_metadata_and_notes_stay_text(show):
    markup, network = AWKWARD_NAMES[2], with_factors(make_network(names=AWKWARD_NAMES))
    groups = tuple(markup + diet for diet in network.dataset.metadata["diet"])
    page = show(
        replace(with_dataset(network, metadata={markup: groups}), notes=[Note("markup", markup)])
    )
    assert not page.all("#bold")
    assert page.one(".fit-note").text == page.one("[data-factor]").text == markup


def test_the_methods_describe_the_model_that_was_fitted(show):
    network = with_dataset(with_factors(make_network()), subjects=tuple("abc" * 20))
    text = show(network).one("#methods-text").text
    for phrase in (
        "ranked as given",
        "exactly zero",
        "sample's scale",
        "2 explained",
        "3 subjects",
    ):
        assert phrase in text
    assert "modified centred" not in text and "unusual samples" not in text

    diagnostics = replace(network.posterior.diagnostics, rhat={"tail_degrees": 1.0})
    details = network.details | {"hyperparameters": {"spike_variance": 0.0004}}
    network = replace(with_posterior(network, diagnostics=diagnostics), details=details)
    text = show(network).one("#methods-text").text
    assert "variance 0.0004" in text and "unusual samples" in text


def test_a_fit_of_the_first_release_keeps_its_methods(show):
    page = show(with_dataset(make_network(30), scale="relative"))
    text = page.one("#methods-text").text
    assert "modified centred log-ratio" in text and "centred the positions" in text
    assert "hidden" not in text and "strength" not in text
    page.unfold("#sampler-detail")
    assert "strict criteria" in page.one("#criteria").text
    assert "Fit again" in page.one("#hubs").text
    assert not page.all("#factors, #hubs-plot, #overlap")


def test_a_fit_that_was_judged_by_its_network(show, tmp_path):
    network = make_network(notes=[Note("read", "Read."), warning("few", "few samples.")])
    diagnostics = replace(network.posterior.diagnostics, overlap=0.91, criteria="network")
    page = show(
        replace(
            with_posterior(network, diagnostics=diagnostics),
            notes=[Note("dependent", "Dependent.")],
        )
    )
    page.unfold("#sampler-detail")
    assert "91%" in page.one("#overlap").text
    assert "R-hat and ESS are only reported" in page.one("#criteria").text
    text = page.one("#methods-text").text
    assert "overlap of 0.91" in text and "R-hat" not in text
    assert page.each(".fit-note") == ["Warning: few samples.", "Dependent."]
    assert page.each("#notes li") == ["Read."]
    stored = json.loads((tmp_path / "summary.json").read_text())["diagnostics"]
    assert (stored["overlap"], stored["criteria"]) == (0.91, "network")


def methods_of(network, folder):
    network.write(folder)
    page = (folder / "report.html").read_text()
    return " ".join(page.partition('id="methods-text">')[2].partition("</p>")[0].split())


def test_the_methods_say_that_a_fit_of_reads_ranked_their_ratios(tmp_path):
    reads = simulate("plain", 0, samples=30, taxa=12)[0]
    text = methods_of(phylobcg.fit(reads, chains=1, burn_in=2, draws=8), tmp_path)
    assert "each taxon's ratios were ranked" in text and "as given" not in text


def test_the_methods_say_what_stood_for_the_tree(tmp_path):
    with_tree = make_network()
    assert "diffuse along the tree" in methods_of(with_tree, tmp_path)
    provenance = replace(with_tree.dataset.provenance, tree={"tips": 0, "matched": 0})
    text = methods_of(with_dataset(with_tree, provenance=provenance), tmp_path)
    assert "the taxonomy stood in" in text and " tree" not in text


def test_the_methods_say_how_the_samples_were_chosen(tmp_path):
    network, options = make_network(), {"where_also": ["age >= 18"], "min_depth": 1000}
    provenance = replace(network.dataset.provenance, options=options)
    text = methods_of(with_dataset(network, provenance=provenance), tmp_path)
    assert "Only samples with age" in text and "fewer than 1,000 reads were dropped" in text


def test_the_methods_do_not_count_measurements_as_taxa(tmp_path):
    options = {"min_prevalence": 0.2, "max_taxa": 20}
    text = methods_of(in_two_tables(make_network(30, options=options), 18), tmp_path)
    assert "18 taxa (gut, relative abundances) and 12 continuous measurements (serum)" in text
    assert "A taxon of gut had to occur" in text and "A taxon of serum" not in text
    assert "most variable measurements of serum" in text
    assert "Neither a phylogeny nor a taxonomy was used for serum" in text


def test_the_methods_name_gaps_and_a_covariates_column(tmp_path):
    network = in_two_tables(with_guilds(make_network()), 6)
    abundance, vegan = network.dataset.abundance.copy(), np.arange(60.0)[:, None] % 2
    abundance[::4, 6:], abundance[1::10, 6:] = np.nan, -np.inf
    changes = {"abundance": abundance, "covariates": vegan, "covariate_names": ("diet=vegan",)}
    text = methods_of(with_dataset(network, **changes), tmp_path)
    assert "25% were missing" in text and "10% were taken to lie below" in text
    assert "adjusted for diet." in text


def test_a_fit_that_was_judged_by_the_error_of_its_likely_edges(tmp_path):
    network = make_network()
    checks = {"overlap": 0.44, "criteria": "network", "likely_error": 0.012, "allowed_error": 0.025}
    diagnostics = replace(network.posterior.diagnostics, **checks)
    text = methods_of(with_posterior(network, diagnostics=diagnostics), tmp_path)
    assert "(0.012, where at most 0.025 was allowed)" in text and "Jaccard" not in text
    page = (tmp_path / "report.html").read_text()
    assert "That error is 0.012" in page and "must agree on the selected edges" not in page


def test_a_few_edges_get_advice_and_no_hubs_or_modularity(show, tmp_path):
    network = with_guilds(with_strengths(make_network(30)))
    three = from_pairs((np.arange(435) < 3).astype(float), 30)
    page = show(replace(network, probability=three))
    summary = json.loads((tmp_path / "summary.json").read_text())
    least = summary["evidence"]["detectable_partial_correlation"]
    assert 0.3 < least < 0.75 and f"from about {least:.2f}" in page.one("#evidence").text
    assert page.each("#help li") == summary["evidence"]["advice"]
    assert all(word in page.one("#help").text for word in ("co-occurring", "--reference", "--rank"))
    assert "With 3 edges, there are no hubs" in page.one("#hubs").text
    assert "Taxon_" not in page.one("#hubs").text and not page.all(".topology")
    assert summary["selected_network"]["enough_edges"] is False

    page = show(network)
    assert not page.all("#evidence, #help") and "modularity of" in page.one("#hubs").text


def test_a_taxon_without_an_edge_is_no_hub(show):
    network = with_strengths(make_network(30))
    strongest = network.nodes()["strength"].idxmax()
    others = np.arange(30) != strongest
    page = show(replace(network, probability=network.probability * (others & others[:, None])))
    drawn = page.each("#hubs-plot g text:nth-child(2)")
    assert len(drawn) == 20
    assert network.taxa[strongest] not in drawn + page.column(2, "#taxon-table")


def test_the_page_names_the_files_beside_it(show, tmp_path):
    page = show(with_factors(make_network()))
    assert {*page.each("#files td code"), "report.html"} == {p.name for p in tmp_path.iterdir()}
    assert "phylobcg figure" in page.one("#next").text


def test_the_page_says_what_unconverged_chains_share_and_where_they_part(show):
    network = make_network(30, names=["</p><b id=bold>x"], problems=["the chains are apart"])
    page, edges = show(with_dispute(network, taxon=0)), network.selected.sum() // 2
    text = page.one(".dispute").text
    assert f"share {edges - network.selected[0].sum()} of the {edges} selected edges" in text
    assert "29 pairs among 30 taxa" in text and "</p><b id=bold>x (29 pairs)" in text
    assert not show(network).all(".dispute")
