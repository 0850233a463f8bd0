"""The report's opening page, rendered as Snakemake renders it."""

import re
from pathlib import Path
from types import SimpleNamespace as Record

from docutils.core import publish_parts
from jinja2 import Environment

WORKFLOW = Path(__file__).parents[3] / "workflow"


def result(path, item, paper="", **wildcards):
    return Record(
        path=Path(path),
        labels={"item": item, "paper": paper},
        category=Record(name="Part"),
        job=Record(rule=Record(name="plot_fit")),
        raw_wildcards=Record(**wildcards),
    )


def render(*results):
    template = Environment(trim_blocks=True, lstrip_blocks=True).from_string(
        (WORKFLOW / "report" / "index.rst").read_text(encoding="utf-8")
    )
    text = template.render(snakemake=Record(config={}), categories={"Part": {"": results}})
    return publish_parts(text, writer="html", settings_overrides={"halt_level": 2})["html_body"]


def paper_rows(page):
    return dict(re.findall(r"<tr><td>((?:Figure|Table) \d+)</td>(.*?)</tr>", page, re.DOTALL))


def test_each_item_of_the_paper_names_a_rule_that_exists():
    rows = paper_rows(render())
    assert set(rows) == {"Table 1", *(f"Figure {number}" for number in range(1, 14))}
    rules = (WORKFLOW / "rules" / "figures.smk").read_text(encoding="utf-8")
    for row in rows.values():
        assert f"rule {re.search('<code>(.*)</code>', row)[1]}:" in rules


def test_a_figure_of_generated_data_does_not_pass_for_the_papers():
    rows = paper_rows(
        render(result("scores.png", "", "Figure 3"), result("tree.png", "", "Like Figure 4"))
    )
    assert ">scores.png</a>" in rows["Figure 3"]
    assert [place for place, row in rows.items() if "Not in this run" not in row] == ["Figure 3"]
    assert 'data-path="tree.png"' in rows["Figure 4"]


def test_each_fit_has_its_verdict_and_names_stay_text():
    name = '<i>"gut"</i>'
    page = render(
        result(f"{name}/a/traces.png", "Traces, a: not converged", dataset=name, fit="a"),
        result(f"{name}/b/traces.png", "Traces, b: converged", dataset=name, fit="b"),
    )
    assert "fit a: <strong>has not converged" in page
    assert "fit b: has converged" in page
    assert "<i>" not in page
    assert "&lt;i&gt;&#34;gut&#34;" in page
