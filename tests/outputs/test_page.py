"""The report as its reader meets it, in headless Chromium."""

import shutil

import numpy as np
import pytest

from phylobcg.outputs.report import payload
from tests.networks import AWKWARD_NAMES, make_network


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    binary = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("no browser: install chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for argument in ("--headless=new", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(argument)
    options.add_argument("--window-size=1200,1000")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    def __init__(self, browser):
        self.browser = browser

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def each(self, selector, expression="element.textContent"):
        script = f"return [...document.querySelectorAll(arguments[0])].map(element => {expression})"
        return self.browser.execute_script(script, selector)

    def column(self, number):
        return self.each(f"#pair-table td:nth-child({number})")

    def edges_drawn(self, sign=""):
        return sum(
            self.each(
                f"#network-plot path{sign}", "element.getAttribute('d').split('M').length - 1"
            )
        )

    def heat(self):
        image = "element.getContext('2d').getImageData(0, 0, element.width, element.height)"
        pixels = np.array(self.each("canvas", f"[...{image}.data]")[0]).reshape(-1, 4)
        size = int(len(pixels) ** 0.5)
        return (np.sign(pixels[:, 2] - pixels[:, 0]) * pixels[:, 3] / 255).reshape(size, size)


@pytest.fixture
def show(browser, tmp_path):
    """Open a network's report. Any script error or blocked request fails the test."""

    def show(network):
        network.write(tmp_path)
        browser.get((tmp_path / "report.html").as_uri())
        return Page(browser)

    yield show
    assert browser.get_log("browser") == []


@pytest.mark.parametrize("size", [50, 300])
def test_everything_is_drawn(show, size):
    network = make_network(size, dropped_taxa={"Rare one": "in 2% of samples"})
    page = show(network)
    signs = network.partial_correlation[np.triu(network.selected)]

    assert page.edges_drawn(".positive") == (signs > 0).sum()
    assert page.edges_drawn(".negative") == (signs < 0).sum()
    assert len(page.all("#network-plot circle")) == len(page.all("#positions-plot circle")) == size
    assert len(page.all("[data-trace] polyline")) == 2 * 2
    assert page.all("#heatmap-plot .branches")
    assert "chains converged" in page.one("#verdict").text
    assert "Rare one in 2% of samples" in page.one("#dropped-taxa").text
    assert "2 chains of 200 sweeps after a burn-in of 10" in page.one("#methods-text").text
    assert not page.all("#generated, [src], link[href^=http]")

    boxes = np.array(
        page.each("#network-plot text", "(b => [b.x, b.y, b.width, b.height])(element.getBBox())")
    )
    low, high = boxes[:, :2] + 0.5, boxes[:, :2] + boxes[:, 2:] - 0.5
    assert len(boxes) >= 45
    assert ((low[:, None] < high) & (low < high[:, None])).all(axis=2).sum() == len(boxes)


def test_the_slider_selects_as_the_package_does(show):
    from selenium.webdriver import Keys

    network = make_network(30)
    page = show(network)
    for keys, level in ((Keys.RIGHT * 5, 0.1), (Keys.END, 0.3), (Keys.HOME + Keys.RIGHT * 4, 0.02)):
        page.one("#fdr").send_keys(keys)
        edges = network.at_fdr(level).selected.sum() // 2
        assert page.one("#status").text == f"{edges} edges at FDR {level}"
        assert page.edges_drawn() == np.count_nonzero(np.triu(page.heat(), 1)) == edges
    page.one("#reset").click()
    assert page.edges_drawn() == network.selected.sum() // 2


def test_the_heat_map_follows_the_tree(show):
    network = make_network(20)
    page = show(network)
    order = [network.taxa.index(name) for name in page.each("#heatmap-plot text")]
    assert order == sorted(
        range(20), key=lambda taxon: network.dataset.newick.index(network.taxa[taxon])
    )
    limit = float(page.one("#heat-high").text[2:])
    expected = np.clip(network.partial_correlation[np.ix_(order, order)] / limit, -1, 1)
    assert np.allclose(np.tril(page.heat(), -1), np.tril(expected, -1), atol=0.03)


def test_search_click_sort_and_paging(show):
    network = make_network(30)
    page, edges = show(network), network.edges()
    page.one("#next").click()
    assert page.column(2) == edges["source"][20:40].tolist()

    page.one("[data-key=partial_correlation] button").click()
    assert page.column(6)[0] == f"{edges['partial_correlation'].min():.3f}".replace("-", "−")
    page.one("[data-key=partial_correlation] button").click()
    assert page.column(6)[0] == f"{edges['partial_correlation'].max():.3f}"

    page.one("#search").send_keys("family 1")
    assert len(page.all("#network-plot circle.found")) == 10
    page.all("#network-plot circle")[7].click()
    assert page.one("#page").text == "1 to 20 of 29 pairs"
    assert len(page.all("#network-plot circle:not(.faint)")) == 1 + network.selected[7].sum()
    page.one("#search").send_keys(" unknown")
    assert page.one("#page").text == "No pair matches the search."


def test_names_stay_text(show):
    markup = AWKWARD_NAMES[2]
    page = show(
        make_network(
            names=AWKWARD_NAMES,
            tree=False,
            notes=[markup],
            dropped_samples={markup: markup},
            inputs={"table": {"path": "<i id=bold>.csv", "sha256": "0"}},
        )
    )
    assert not page.all("#bold")
    assert page.one("#notes").text == markup
    assert set(page.each("#heatmap-plot text")) >= {
        name.replace("\t", " ") for name in AWKWARD_NAMES
    }


def test_no_edges_no_tree_not_converged_and_generated(show):
    page = show(make_network(empty=True, tree=False, problems=["R-hat is 1.3"], generated=True))
    assert "No edge was selected" in page.one("#finding").text
    assert page.column(4) == ["no"] * 20
    assert "have not converged" in page.one("#verdict").text
    assert "R-hat is 1.3" in page.one("#convergence").text
    assert "There is no tree" in page.one("#heatmap").text
    assert "No phylogeny was used" in page.one("#methods-text").text
    assert page.one("#generated").is_displayed()


def test_a_baseline_claims_no_fdr(show):
    network = make_network(method="spring")
    page = show(network)
    assert not page.all("#fdr, #convergence, #verdict, #positions")
    assert page.edges_drawn() == network.selected.sum() // 2
    assert page.each("#pair-table th")[-2:] == ["Frequency", "Coefficient"]
    assert "StARS" in page.one("#methods-text").text
    assert "Wang" not in page.one("#methods").text


def test_the_slider_stops_where_the_listed_pairs_end(show, monkeypatch):
    from selenium.webdriver import Keys

    network = make_network(30)
    monkeypatch.setattr(payload, "MOST_PAIRS", int(network.at_fdr(0.2).selected.sum()) // 2)
    page = show(network)
    page.one("#fdr").send_keys(Keys.END)
    level = float(page.one("#status").text.split()[-1])
    assert 0.2 <= level < 0.3
    assert page.edges_drawn() == network.at_fdr(level).selected.sum() // 2
    assert "edges.tsv has them all" in page.one("#pairs").text
