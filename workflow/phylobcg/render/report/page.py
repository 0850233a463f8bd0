"""Put the page together from its frame, its sections, the style sheet, scripts and their data."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.runtime import Context

from phylobcg.data.groups import spoken
from phylobcg.notes import Note, relevant_notes
from phylobcg.render.advice import convergence_advice, what_could_show
from phylobcg.render.contents import Contents, by_group
from phylobcg.render.report.citations import Bibliography
from phylobcg.render.report.payload import graph_data
from phylobcg.render.report.sections import SECTIONS, Section
from phylobcg.render.summary import network_summaries, plain
from phylobcg.support import palette
from phylobcg.support.wide_tables import WIDE_TABLE
from phylobcg.support.wording import counted

_ASSETS = Path(__file__).with_name("assets")
_FILES_OF_EVERY_FIT = ("edges.tsv", "network.npz", "fit.npz")
_PARTS_OF_A_SECTION = ("finding", "trust", "next_steps", "body")
"""The macros that a section's template may have."""
_SHARED_SCRIPTS = (
    "shared",
    "colours",
    "axes",
    "camera",
    "marks",
    "conditions",
    "scatter",
    "network",
    "table",
    "search",
    "saving",
)


def render_report(contents: Contents) -> str:
    sections = [section for section in SECTIONS if section.applies(contents)]
    section_data = {section.name: section.data(contents) for section in sections if section.data}
    data = graph_data(contents) | plain(section_data)
    context = _context(contents, data)
    # The controls come last: they draw everything for the first time.
    shared = (*_SHARED_SCRIPTS, *["groups"] * bool(contents.levels and contents.has_edges))
    scripts = (*shared, *(f"sections/{section.name}" for section in sections), "controls")
    paths = filter(Path.exists, (_ASSETS / f"{name}.js" for name in scripts))
    return (
        _environment()
        .get_template("page.html.jinja")
        .render(
            context,
            sections=[_render(section, context) for section in sections],
            palette=palette,
            style=(_ASSETS / "report.css").read_text(encoding="utf-8"),
            script="\n".join(path.read_text(encoding="utf-8") for path in paths),
        )
    )


def _context(contents: Contents, data: dict[str, Any]) -> dict[str, Any]:
    """Return the variables that every template can use."""
    network, summary = contents.first, contents["summary.json"]
    method, taxa = network.settings.abilities, len(network.taxa)
    continuous = any(part.scale == "continuous" for part in network.dataset.tables)
    tables = [file for role, file in summary["inputs"].items() if role.split()[0] == "table"]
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
        "has_edges": contents.has_edges,
        "is_comparison": contents.comparison is not None,
        "many_groups": len(contents.levels) > 2,
        "related_by": " or ".join(sorted(relations - {None}, reverse=True)),
        "has_metadata": bool(network.dataset.metadata),
        "notes": _notes_by_place(contents),
        "local_paths": _local_paths(contents),
        "wide_table": WIDE_TABLE,
        "what_could_show": what_could_show,
        "advice": convergence_advice(network),
        "bibliography": Bibliography(),
    }


def _notes_by_place(contents: Contents) -> dict[str, list[Note]]:
    """Sort the notes into those for the `header`, for the `input` and for the `references`.

    The method's notes bear on the result, so they stand in the header with all warnings.
    """
    all_notes = relevant_notes(contents["summary.json"]["notes"], has_edges=contents.has_edges)
    of_method = by_group(contents.levels, [fit.notes for fit in contents.networks])
    references = contents.first.dataset.references
    of_references = [note for reference in references for note in reference.notes]
    header = [note for note in of_method if note not in of_references]
    header += [note for note in all_notes if note.is_warning]
    return {
        "header": list(dict.fromkeys(header)),
        "input": [note for note in all_notes if not note.is_warning and note not in of_method],
        "references": of_references,
    }


def _render(section: Section, context: dict[str, Any]) -> dict[str, Any]:
    template = _environment().get_template(f"sections/{section.name}.html.jinja")
    macros: Any = template.make_module(context)
    parts = {name: getattr(macros, name, str)() for name in _PARTS_OF_A_SECTION}
    return parts | {"controlled": section.controlled}


@cache
def _environment() -> jinja2.Environment:
    """Return the one environment, which compiles each template once for all pages."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "number": _number,
        "percent": _percent,
        "counted": counted,
        "in_words": _in_words,
        "without_paths": _without_paths,
        "spoken": _spoken,
    }
    return environment


def _local_paths(contents: Contents) -> list[str]:
    """Return the paths of the inputs, the longest first since one may be part of another."""
    summary = contents["summary.json"]
    paths = [file["path"] for file in summary["inputs"].values()]
    paths += [reference["name"] for reference in summary["reference"]]
    return sorted(paths, key=len, reverse=True)


@jinja2.pass_context
def _without_paths(context: Context, text: str) -> str:
    """Remove the inputs' folders from `text`, since a page gets shared and they are private."""
    for path in context["local_paths"]:
        # Every fit has files of these names, so only the folder says which fit is meant.
        kept = Path(path).parts[-2 if Path(path).name in _FILES_OF_EVERY_FIT else -1 :]
        text = text.replace(path, "/".join(kept) or path)
    return text


@jinja2.pass_context
def _spoken(context: Context, level: str) -> str:
    return spoken(context["summary"].get("group"), level)


def _number(value: float | None, pattern: str = ",") -> str:
    return "not available" if value is None else format(value, pattern)


def _in_words(names: Iterable[str]) -> str:
    """Join `names` as in "a, b and c"."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _percent(share: float) -> str:
    return "under 0.1%" if share < 0.001 else format(share, ".0%" if share >= 0.0995 else ".1%")
