"""`phylobcg check`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from phylobcg.cli.terminal import tell
from phylobcg.data.dataset import Provenance
from phylobcg.data.loading import check
from phylobcg.wording import counted, printable

_EXAMPLES = 10


def check_files(table: Path, input_options: dict[str, Any], *, as_json: bool) -> None:
    """Print the counts. Data that can be read but not fitted are a finding, not a failure."""
    result = check(table, **input_options)
    facts, table_file = result.to_json(), result.provenance.inputs["table"]
    if as_json:
        facts |= {key: table_file[key] for key in ("format", "taxa_in")}
        print(json.dumps(facts, indent=2))
    else:
        read, kept, tree = facts["read"], facts["kept"], facts["tree"]
        print(f"Format: {table_file['format']}, with taxa in {table_file['taxa_in']}")
        print(f"Read: {_size(read)}, total {read['total']:,.12g}")
        if tree and tree["tips"]:
            print(f"Tree: {counted(tree['tips'], 'tip')}, {tree['matched']:,} matched by name")
        print(f"Kept: {_size(kept)}")
        for line in _dropped_lines(result.provenance):
            print(line)
        for note in result.provenance.notes:
            tell(f"Note: {note}")
    if result.problem:
        tell(f"Warning: these data cannot be fitted. {result.problem}")


def _dropped_lines(provenance: Provenance) -> Iterator[str]:
    """How many taxa and samples were dropped, with the first few of each."""
    for reasons, nouns in (
        (provenance.dropped_taxa, ("taxon", "taxa")),
        (provenance.dropped_samples, ("sample", "samples")),
    ):
        if reasons:
            yield f"Dropped {counted(len(reasons), *nouns)}:"
            for name, reason in list(reasons.items())[:_EXAMPLES]:
                yield printable(f"  {name}: {reason}")
            if len(reasons) > _EXAMPLES:
                yield f"  and {len(reasons) - _EXAMPLES:,} more, which the report of a fit lists"


def _size(counts: dict[str, int]) -> str:
    return f"{counted(counts['samples'], 'sample')}, {counted(counts['taxa'], 'taxon', 'taxa')}"
