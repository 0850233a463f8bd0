"""Headless Chromium, for the tests and the benchmark of the report."""

import shutil
from importlib.util import find_spec

NO_BROWSER = "no browser: install selenium, chromium and chromedriver"


def start_browser():
    """Return Selenium's driver, which is a context manager, or None if a part is not installed."""
    binary = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (binary and driver and find_spec("selenium")):
        return None
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for argument in ("--headless=new", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(argument)
    options.add_argument("--window-size=1200,1000")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))
