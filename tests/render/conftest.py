"""A page as its reader meets it, in headless Chromium."""

import shutil
import time

import numpy as np
import pytest

from tests.browser import NO_BROWSER, start_browser


def pytest_itemcollected(item):
    if "browser" in item.fixturenames:
        item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def browser():
    if (browser := start_browser()) is None:
        pytest.skip(NO_BROWSER)
    with browser:
        yield browser


class Page:
    def __init__(self, browser, downloads):
        self.browser, self.downloads = browser, downloads

    def run(self, script):
        return self.browser.execute_script(script)

    def settle(self):
        """Until the page has been laid out and painted twice."""
        self.browser.execute_async_script(
            "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        )

    def resize(self, width, height=800):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.settle()

    def click(self, selector):
        """Chromedriver would scroll it to the top, under the bar."""
        self.each(selector, "element.scrollIntoView({block: 'center'})")
        self.one(selector).click()

    def unfold(self, details):
        self.click(f"{details} > summary")
        self.settle()

    def save(self, button):
        """The file that a click downloads."""
        shutil.rmtree(self.downloads, ignore_errors=True)
        self.downloads.mkdir()
        where = {"behavior": "allow", "downloadPath": str(self.downloads)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
        self.click(button)
        for _ in range(600):
            saved = [*self.downloads.iterdir()]
            if len(saved) == 1 and saved[0].suffix in (".svg", ".png", ".tsv"):
                return saved[0]
            time.sleep(0.05)
        pytest.fail(f"{button} saved nothing")

    def boxes(self, selector):
        """Left, top, right and bottom, in the window."""
        box = "(b => [b.left, b.top, b.right, b.bottom])(element.getBoundingClientRect())"
        return np.array(self.each(selector, box))

    @property
    def status(self):
        return self.one("#status").text

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def each(self, selector, expression="element.textContent"):
        script = f"return [...document.querySelectorAll(arguments[0])].map(element => {expression})"
        return self.browser.execute_script(script, selector)

    def column(self, number, table="#pair-table"):
        return self.each(f"{table} td:nth-child({number})")

    def choose(self, menu, text):
        from selenium.webdriver.support.select import Select

        Select(self.one(menu)).select_by_visible_text(text)

    def fills(self, plot):
        return self.each(f"{plot} circle", "element.getAttribute('fill')")

    def edges_drawn(self, sign=""):
        return sum(
            self.each(
                f"#network-plot path{sign}", "element.getAttribute('d').split('M').length - 1"
            )
        )

    def heat(self):
        image = "element.getContext('2d').getImageData(0, 0, element.width, element.height)"
        pixels = np.array(self.each("#heatmap canvas", f"[...{image}.data]")[0]).reshape(-1, 4)
        size = int(len(pixels) ** 0.5)
        return (np.sign(pixels[:, 2] - pixels[:, 0]) * pixels[:, 3] / 255).reshape(size, size)


@pytest.fixture
def show(browser, tmp_path, tmp_path_factory):
    """Write and open a report. Any script error or blocked request fails the test."""
    from selenium.webdriver.support.wait import WebDriverWait

    page = Page(browser, tmp_path_factory.mktemp("downloads"))

    def show(network):
        network.write(tmp_path)
        browser.get((tmp_path / "report.html").as_uri())
        # On a busy machine, the driver can return before the page's script has run.
        WebDriverWait(browser, 30, 0.05).until(lambda _: page.each("#status:not(:empty)"))
        return page

    yield show
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert browser.get_log("browser") == []
