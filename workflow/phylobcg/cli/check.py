"""`phylobcg check`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from phylobcg.cli.notes import group_sizes, named_groups, taxa_by_table, tell_notes
from phylobcg.cli.terminal import tell
from phylobcg.data.dataset import Provenance
from phylobcg.data.loading import check
from phylobcg.wording import counted, printable

_EXAMPLES = 10


def check_files(table: Path, input_options: dict[str, Any], *, as_json: bool) -> None:
    """Print the counts. Data that can be read but not fitted are a finding, not a failure."""
    result = check(table, **input_options)
    provenance, facts = result.provenance, result.to_json()
    grouped = result.dataset if input_options["group"] else None
    if as_json:
        facts |= {key: provenance.inputs["table"][key] for key in ("format", "taxa_in")}
        if grouped:
            facts |= {"groups": group_sizes(grouped), "one_group_taxa": provenance.one_group_taxa}
        print(json.dumps(facts, indent=2))
    else:
        split = taxa_by_table(result.dataset) if result.dataset else ""
        kept = f"Kept: {_size(facts['kept'])}{split}"
        if grouped:
            kept += f"\nGroups: {named_groups(grouped)}"
        for line in *_read_lines(provenance), kept, *_dropped_lines(provenance):
            print(printable(line))
        tell_notes(provenance.notes)
    if result.problem:
        tell(f"Warning: these data cannot be fitted. {result.problem}")


def _read_lines(provenance: Provenance) -> Iterator[str]:
    tables = provenance.tables or {"": {"read": provenance.read, "tree": provenance.tree}}
    files = (file for role, file in provenance.inputs.items() if role.startswith("table"))
    for (name, facts), file in zip(tables.items(), files, strict=True):
        read, tree, indent = facts["read"], facts["tree"], "  " if name else ""
        if name:
            yield f"{name}:"
        yield f"{indent}Format: {file['format']}, with taxa in {file['taxa_in']}"
        yield f"{indent}Read: {_size(read)}, total {read['total']:,.12g}"
        if tree["tips"]:
            tips = counted(tree["tips"], "tip")
            yield f"{indent}Tree: {tips}, {tree['matched']:,} matched by name"


def _dropped_lines(provenance: Provenance) -> Iterator[str]:
    """How many taxa and samples were dropped, with the first few of each."""
    for reasons, nouns in (
        (provenance.dropped_taxa, ("taxon", "taxa")),
        (provenance.dropped_samples, ("sample", "samples")),
    ):
        if reasons:
            yield f"Dropped {counted(len(reasons), *nouns)}:"
            for name, reason in list(reasons.items())[:_EXAMPLES]:
                yield f"  {name}: {reason}"
            if len(reasons) > _EXAMPLES:
                yield f"  and {len(reasons) - _EXAMPLES:,} more, which the report of a fit lists"


def _size(counts: dict[str, int]) -> str:
    return f"{counted(counts['samples'], 'sample')}, {counted(counts['taxa'], 'taxon', 'taxa')}"
