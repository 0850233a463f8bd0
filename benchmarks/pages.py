"""How long the report and a figure take to make, and how soon the page answers its reader.

All times are CPU seconds. Those of the page are summed over all of the browser's processes, up to
the painted frame, so a reader with several cores waits less.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import psutil

import phylobcg
from benchmarks.shared import harness
from benchmarks.shared.harness import measured
from benchmarks.shared.real_data import cohort, reference_path
from benchmarks.wide_tables import generated_inputs
from phylobcg.render.contents import Contents
from phylobcg.render.report.page import render_report
from tests.browser import NO_BROWSER, start_browser

MOST_MEGABYTES = 15
"""Mail servers commonly take 25 MB, and a mail's encoding adds a third."""
_ENTER = """
const {0} = document.getElementById("{0}");
{0}.value = {1};
{0}.dispatchEvent(new Event("input"));
"""
_SHOW_NETWORK = """
document.querySelector("[value=cooccurrence]")?.click();
document.querySelector(".plot:not([hidden] *)")?.scrollIntoView({block: "center"});
"""
# Each follows the one before, so the searches are among as many lines as the page holds.
_ACTIONS = {
    "the slider, to its end": _ENTER.format("fdr", "fdr.max"),
    "a search for 1": _ENTER.format("search", "'1'"),
    "a search for 12": _ENTER.format("search", "'12'"),
}


def answering(page, most):
    """Yield a line for opening the file `page`, and one for each action on its co-occurrence."""
    if (browser := start_browser()) is None:
        print(f"Skipped the page: {NO_BROWSER}", file=sys.stderr)
        return
    with browser:
        driver = psutil.Process(browser.service.process.pid)

        def seconds(action, *arguments):
            def spent():
                return sum(sum(child.cpu_times()[:4]) for child in driver.children(recursive=True))

            before = spent()
            action(*arguments)
            browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
            # A picture of any part of the window waits until all of it is painted.
            corner = {
                "x": 0,
                "y": browser.execute_script("return scrollY"),
                "width": 8,
                "height": 8,
            }
            browser.execute_cdp_cmd("Page.captureScreenshot", {"clip": corner | {"scale": 1}})
            return spent() - before

        # The browser's own start is over once it has shown a file, and idles.
        (empty := page.with_name("empty.html")).write_text("<p>Empty</p>")
        start = f"after {seconds(browser.get, empty.as_uri()):.2f} s for a first, empty page"
        for _ in range(20):
            if seconds(browser.execute_script, "") < 0.05:
                break
        yield measured(
            "  opening", seconds(browser.get, page.as_uri()), "s", most=most, detail=start
        )
        seconds(browser.execute_script, _SHOW_NETWORK)
        for label, script in _ACTIONS.items():
            spent = seconds(browser.execute_script, script)
            status = browser.find_element("id", "status").text
            yield measured(f"  {label}", spent, "s", most=most, detail=status)


def timed(label, result, folder, most_drawing=None, most_answering=1):
    """Yield the lines of one result, which is written into `folder`."""
    result.write(folder)
    contents = Contents(result)
    for file in contents.files:
        if file.name != "report.html":
            contents.of(file)
    started = time.process_time()
    megabytes = len(render_report(contents).encode()) / 1e6
    page = time.process_time() - started
    phylobcg.figure(folder, folder / "network.png", layer="cooccurrence")
    spent = time.process_time() - started
    detail = f"{len(contents.first.taxa):,} taxa; the page takes {page:.1f} s"
    yield measured(f"{label}: the page and a figure", spent, "s", most=most_drawing, detail=detail)
    yield measured("  report.html", megabytes, "MB", most=MOST_MEGABYTES)
    yield from answering(folder / "report.html", most_answering)


def baxter(run):
    """Its chains are short, since the pairs that weigh on the page need none."""
    fit = run.fit(cohort("baxter"), chains=1, burn_in=40, draws=80)
    with tempfile.TemporaryDirectory() as folder:
        yield from timed("Baxter", fit, Path(folder))


def warming(run):
    data = reference_path("cohorts", "warming")
    dataset = phylobcg.load(data / "table.tsv.gz", metadata=data / "samples.tsv")
    with tempfile.TemporaryDirectory() as folder:
        yield from timed("warming", run.fit(dataset, layer="cooccurrence"), Path(folder), 8)


def generated(run, samples, taxa, groups=0, **targets):
    samples, taxa = run.size((samples, taxa), toy=(100, 60))
    with tempfile.TemporaryDirectory() as folder:
        dataset = phylobcg.load(
            **generated_inputs(folder, samples, taxa, run.first_seed, "taxonomy")
        )
        if groups:
            levels = tuple(f"site {sample % groups}" for sample in range(samples))
            dataset = replace(dataset, metadata={"site": levels})
            result = run.compare(dataset, "site", layer="cooccurrence")
        else:
            result = run.fit(dataset, layer="cooccurrence")
        label = f"{samples} x {taxa:,} generated" + f", in {groups} groups" * bool(groups)
        yield from timed(label, result, Path(folder) / "out", **targets)


ROWS = {
    "baxter-page": baxter,
    "warming-page": warming,
    "wide-page": lambda run: generated(run, 400, 5_000),
    "groups-page": lambda run: generated(run, 200, 5_000, groups=2),
    "widest-page": lambda run: generated(run, 100, 20_000, most_drawing=40, most_answering=None),
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, toy_rows=["groups-page"])
