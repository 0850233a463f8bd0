"""Put the page together from its frame, its sections, the style sheet, scripts and their data."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import jinja2

from phylobcg.data.groups import spoken
from phylobcg.render.advice import convergence_advice, what_could_show
from phylobcg.render.contents import Contents, by_group
from phylobcg.render.report.citations import Bibliography
from phylobcg.render.report.payload import graph_data
from phylobcg.render.report.sections import SECTIONS, Section
from phylobcg.render.summary import network_summaries, plain
from phylobcg.support import palette
from phylobcg.support.wording import counted

_ASSETS = Path(__file__).with_name("assets")
_OF_EVERY_FIT = ("edges.tsv", "network.npz", "fit.npz")
_FIRST_SCRIPTS = (
    "shared",
    "colours",
    "axes",
    "camera",
    "scatter",
    "network",
    "table",
    "search",
    "saving",
)


def render_report(contents: Contents) -> str:
    sections = [section for section in SECTIONS if section.applies(contents)]
    own = {section.name: section.data(contents) for section in sections if section.data}
    data = graph_data(contents) | plain(own)
    environment, context = _environment(contents), _context(contents, data)
    # The controls come last: they draw everything for the first time.
    shared = (*_FIRST_SCRIPTS, *["groups"] * bool(contents.levels))
    scripts = (*shared, *(f"sections/{section.name}" for section in sections), "controls")
    paths = filter(Path.exists, (_ASSETS / f"{name}.js" for name in scripts))
    return environment.get_template("page.html.jinja").render(
        context,
        sections=[_render(environment, section, context) for section in sections],
        palette=palette,
        style=(_ASSETS / "report.css").read_text(encoding="utf-8"),
        script="\n".join(path.read_text(encoding="utf-8") for path in paths),
    )


def _context(contents: Contents, data: dict[str, Any]) -> dict[str, Any]:
    """What every template can use."""
    network, summary = contents.first, contents["summary.json"]
    method, taxa = network.settings.abilities, len(network.taxa)
    continuous = any(part.scale == "continuous" for part in network.dataset.tables)
    tables = [file for role, file in summary["inputs"].items() if role.split()[0] == "table"]
    own_notes = by_group(contents.levels, [each.notes for each in contents.networks])
    relations = {table["related_by"] for table in summary["tables"]}
    return {
        "data": data,
        "summary": summary,
        "groups": network_summaries(contents),
        "settings": summary["settings"],
        "method": method,
        "source": " and ".join(Path(file["path"]).name for file in tables),
        "nodes": "features" if continuous else "taxa",
        "by_fdr": summary["fdr"] is not None,
        "pairs": taxa * (taxa - 1) // 2,
        "is_comparison": contents.comparison is not None,
        "many_groups": len(contents.levels) > 2,
        "related_by": " or ".join(sorted(relations - {None}, reverse=True)),
        "has_metadata": bool(network.dataset.metadata),
        "own_notes": own_notes,
        "reference_notes": [note for each in network.dataset.references for note in each.notes],
        "what_could_show": what_could_show,
        "advice": convergence_advice(network),
        "bibliography": Bibliography(),
    }


def _render(
    environment: jinja2.Environment, section: Section, context: dict[str, Any]
) -> dict[str, Any]:
    template = environment.get_template(f"sections/{section.name}.html.jinja")
    macros: Any = template.make_module(context)
    finding = macros.finding() if hasattr(macros, "finding") else ""
    return {"finding": finding, "body": macros.body(), "controlled": section.controlled}


def _environment(contents: Contents) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"number": _number, "percent": _percent, "counted": counted}
    environment.filters["in_words"] = _in_words
    environment.filters["without_paths"] = partial(_without_paths, _local_paths(contents))
    environment.filters["spoken"] = partial(spoken, contents["summary.json"].get("group"))
    environment.tests["warning"] = lambda note: note.startswith("Warning:")
    return environment


def _local_paths(contents: Contents) -> list[str]:
    summary = contents["summary.json"]
    paths = [file["path"] for file in summary["inputs"].values()]
    return sorted([*paths, *(each["name"] for each in summary["reference"])], key=len, reverse=True)


def _without_paths(paths: list[str], text: str) -> str:
    """A page gets shared, and the folders on its author's machine are no one else's business."""
    for path in paths:
        # Of an earlier fit's file, only the folder says which it is.
        kept = Path(path).parts[-2 if Path(path).name in _OF_EVERY_FIT else -1 :]
        text = text.replace(path, "/".join(kept) or path)
    return text


def _number(value: float | None, pattern: str = ",") -> str:
    return "not available" if value is None else format(value, pattern)


def _in_words(names: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _percent(share: float) -> str:
    return "under 0.1%" if share < 0.001 else format(share, ".0%" if share >= 0.0995 else ".1%")
