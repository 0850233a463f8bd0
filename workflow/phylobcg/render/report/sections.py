"""The table of the report's sections. To add one, write its template and give it a line here.

assets/sections/NAME.html.jinja has the macro `body`. For the three parts of the first screen it may
have `finding`, `trust` and `next_steps`. If there is a NAME.js beside it, the page runs that too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from phylobcg.render.contents import Contents
from phylobcg.render.report import small_sections
from phylobcg.render.report.clade_section import clade_data, has_clades
from phylobcg.render.report.convergence_section import convergence_data
from phylobcg.render.report.environment_section import environment_data, has_explanations
from phylobcg.render.report.factor_section import factor_data
from phylobcg.render.report.group_sections import (
    consensus_data,
    difference_data,
    hub_difference_data,
    network_data,
    whole_network_data,
)
from phylobcg.render.report.module_section import module_data
from phylobcg.render.report.reference_section import reference_data
from phylobcg.render.report.time_section import time_data
from phylobcg.render.report.topology_section import sample_topology_data, topology_data


@dataclass(frozen=True)
class Section:
    name: str
    applies: Callable[[Contents], object]
    data: Callable[[Contents], Any] | None = None
    """Returns the JSON values that its template and its script find as `data.NAME`."""
    controlled: bool = False
    """Whether it follows the bar of controls. Such sections come first, under the bar."""


def _always(_: Contents) -> bool:
    return True


def _fit(contents: Contents) -> bool:
    return contents.comparison is None


def _comparison(contents: Contents) -> bool:
    return contents.comparison is not None


def _with_edges(contents: Contents) -> bool:
    return contents.has_edges


def _with_differences(contents: Contents) -> bool:
    return _comparison(contents) and contents.has_edges


def _with_chains(contents: Contents) -> bool:
    return contents.first.posterior is not None


def _with_positions(contents: Contents) -> bool:
    return _fit(contents) and contents["nodes.tsv"].filter(regex="^position_").any(axis=None)


def _with_modules(contents: Contents) -> bool:
    return _fit(contents) and not contents["modules.tsv"].empty


def _with_pairs(contents: Contents) -> bool:
    return _fit(contents) and contents["sample_topology.tsv"]["links"].any()


def _with_factors(contents: Contents) -> bool:
    return any(table is not None for table in contents.each("sample_factors.tsv"))


def _with_one_group_taxa(contents: Contents) -> bool:
    return _comparison(contents) and not contents["one_group_taxa.tsv"].empty


SECTIONS = (
    Section("whole_network", _comparison, whole_network_data, controlled=True),
    Section("network", _fit, controlled=True),
    Section("pairs", _fit, controlled=True),
    Section("modules", _with_modules, module_data, controlled=True),
    Section("differences", _with_differences, difference_data, controlled=True),
    Section("differing_pairs", _with_differences, controlled=True),
    Section("consensus", _with_differences, consensus_data, controlled=True),
    Section("networks", _comparison, network_data, controlled=True),
    Section("environment", has_explanations, environment_data, controlled=True),
    Section("hubs", _with_edges, small_sections.hub_figures, controlled=True),
    Section("heatmap", _fit, small_sections.tree_order, controlled=True),
    Section("clades", has_clades, clade_data),
    Section("hub_differences", _with_differences, hub_difference_data),
    Section("topology", _always, topology_data),
    Section("sample_topology", _with_pairs, sample_topology_data),
    Section("references", lambda contents: contents.first.references, reference_data),
    Section("one_group", _with_one_group_taxa, small_sections.one_group_labels),
    Section("factors", _with_factors, factor_data),
    Section("time", lambda contents: contents.first.dataset.times, time_data),
    Section("convergence", _with_chains, convergence_data),
    Section("positions", _with_positions, small_sections.positions),
    Section("input", _always),
    Section("methods", _always, small_sections.method_facts),
    Section("files", _always, small_sections.file_list),
)
