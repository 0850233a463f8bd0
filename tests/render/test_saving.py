"""What the page saves agrees with the files."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from phylobcg.support import palette
from tests.comparisons import make_comparison
from tests.networks import AWKWARD_NAMES, in_two_tables, make_network, with_guilds


def cells(path):
    return pd.read_table(path, dtype={"source": str, "target": str, "taxon": str})


def texts(svg):
    return {element.text for element in svg.iterfind(".//{*}text")}


def lines(svg):
    """For each plot, how many solid lines it has, and how many dashed."""
    counts = []
    for plot in svg.findall("{*}svg"):
        paths = [
            (p.get("stroke-dasharray") != "none", p.get("d")) for p in plot.iterfind(".//{*}path")
        ]
        counts.append([sum(d.count("M") for own, d in paths if own == dashed) for dashed in (0, 1)])
    return counts


def test_the_picture_has_the_edges_their_names_and_the_legend(show):
    network = make_network(names=(*AWKWARD_NAMES, "bell\a"), tree=False, generated=True)
    page = show(network)
    page.choose("#colouring", "community")
    path = page.save("#network [data-format=svg]")
    svg, signs = ElementTree.parse(path), network.partial_correlation[np.triu(network.selected)]
    assert path.name == "network-direct-fdr-0.05.svg"
    assert lines(svg) == [[(signs > 0).sum(), (signs < 0).sum()]]
    assert texts(svg) >= {
        *AWKWARD_NAMES[:3],
        r"bell\x07",
        "negative",
        *page.each("#taxon-legend button"),
        f"{len(signs)} edges at FDR 0.05 · Generated data",
    }

    pixels = imread(page.save("#network [data-format=png]"))
    assert pixels.shape[1] == 3000 and (pixels[..., 3] == 1).all()
    for colour in (palette.POSITIVE, palette.NEGATIVE, palette.community_colour(1)):
        assert (np.abs(pixels[..., :3] - to_rgb(colour)).max(axis=2) < 0.02).sum() > 100


def test_the_picture_follows_the_controls(show):
    network = in_two_tables(make_network(30), 18)
    page = show(network)
    page.one("#between").click()
    path = page.save("#network [data-format=svg]")
    svg = ElementTree.parse(path)
    assert "between-tables" in path.name and page.status in texts(svg)
    assert np.sum(lines(svg)) == network.selected[:18, 18:].sum()
    heat = ElementTree.parse(page.save("#heatmap [data-format=svg]"))
    assert heat.find("{*}image").get("href").startswith("data:image/png")


def test_both_groups_are_saved_in_one_picture(show):
    svg = ElementTree.parse(show(make_comparison()).save("#networks [data-format=svg]"))
    assert lines(svg) == [[4, 0], [1, 2]]
    assert texts(svg) >= {"case", "control"}


@pytest.mark.parametrize(
    ("result", "table", "name"),
    [
        (make_network(names=AWKWARD_NAMES, tree=False), "pair-table", "edges"),
        (with_guilds(make_network()), "cooccurrence-table", "cooccurrence"),
        (make_comparison(("=a", "b\tc")), "pair-table", "differences"),
    ],
    ids=["edges", "cooccurrence", "differences"],
)
def test_the_rows_are_those_of_the_file(show, tmp_path, result, table, name):
    page = show(result)
    if name == "cooccurrence":
        page.click("[value=cooccurrence]")
    path = page.save(f"#{table} .save-rows")
    saved, written = cells(path), cells(tmp_path / f"{name}.tsv").dropna(axis=1, how="all")
    assert path.name == f"{name}-fdr-0.05-shown.tsv"
    # The page has three decimals.
    pd.testing.assert_frame_equal(saved[written.columns], written, atol=0.000501, check_dtype=False)


def test_only_the_rows_found_are_saved_and_with_readable_names(show):
    name = "4b5eeb300368260019c1fbc7a3c718fc"
    page = show(make_network(30, names=[name]))
    page.one("#search").send_keys("4b5eeb")
    saved = cells(page.save("#pair-table .save-rows"))
    assert saved[["source", "source_label"]].to_numpy().tolist() == [[name, "Taxon 4b5eeb"]] * 29
    assert cells(page.save("#taxon-table .save-rows"))["taxon"].tolist() == [name]


def test_saved_rows_spell_what_is_selected_as_r_reads_it(show):
    path = show(make_network()).save("#pair-table .save-rows")
    assert set(pd.read_table(path, dtype=str)["selected"]) == {"TRUE", "FALSE"}
