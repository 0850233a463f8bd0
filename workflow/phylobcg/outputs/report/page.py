"""Fill the page's template."""

from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from phylobcg import palette
from phylobcg.methods import find_method
from phylobcg.network.result import Network
from phylobcg.outputs.report.citations import Bibliography
from phylobcg.outputs.report.payload import page_data
from phylobcg.outputs.summary import convergence_advice
from phylobcg.wording import counted

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("shared", "scatter", "network", "heatmap", "positions", "traces", "table", "controls")


def render_report(
    network: Network, edges: pd.DataFrame, nodes: pd.DataFrame, summary: dict[str, Any]
) -> str:
    """The whole page, from a network and its tables and summary."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"number": _number, "counted": counted}
    table = summary["inputs"].get("table")
    return environment.get_template("report.html.jinja").render(
        summary=summary,
        settings=summary["settings"],
        method=find_method(network.method),
        source=Path(table["path"]).name if table else None,
        advice=convergence_advice(network),
        pairs=len(edges),
        data=page_data(network, edges, nodes),
        community_sizes=nodes["community"].value_counts().sort_index().to_dict(),
        palette=palette,
        bibliography=Bibliography(),
        style=_asset("report.css"),
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _number(value: float | None, pattern: str = ",") -> str:
    return "not available" if value is None else format(value, pattern)
