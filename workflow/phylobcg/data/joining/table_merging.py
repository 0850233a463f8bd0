"""Telling several tables apart: their names, their samples, their taxa and their provenance."""

from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import PurePath

from phylobcg.data.dataset import Provenance
from phylobcg.errors import InputError
from phylobcg.formats.names import listed, match_samples
from phylobcg.support.order import in_order
from phylobcg.support.wording import counted, printable

_WARNING = "Warning: "


def table_names(provenances: Sequence[Provenance]) -> list[str]:
    """After the files; else their sheets or, as for 16S/table.qza and ITS/table.qza, folders."""
    files = [{} if own.tables else own.inputs.get("table", {}) for own in provenances]
    paths = [PurePath(file.get("path", "")) for file in files]
    taken = {name for own in provenances for name in own.tables}
    free = (name for number in count(1) if (name := f"table {number}") not in taken)
    numbered = [" + ".join(own.tables) or next(free) for own in provenances]
    stems, folders = [p.name.partition(".")[0] for p in paths], [p.parent.name for p in paths]
    sheets = [file.get("sheet", stem) for file, stem in zip(files, stems, strict=True)]
    for words in stems, sheets, folders:
        # A file's name need not be UTF-8, but the outputs are.
        names = [printable(word) or other for word, other in zip(words, numbered, strict=True)]
        if len({*names, *taken}) == len(names) + len(taken):
            return names
    return numbered


def shared_samples(
    samples: Sequence[Sequence[str]], names: Sequence[str], common: Provenance
) -> list[dict[str, str]]:
    """For each table, its own spelling of each shared sample, by the first table's."""
    matches = [match_samples(samples[0], own) for own in samples]
    shared = [sample for sample in samples[0] if all(sample in own.partners for own in matches)]
    if not shared:
        sides = (f"{name} has {listed(own, 2)}" for name, own in zip(names, samples, strict=True))
        raise InputError(
            f"The tables share no sample: {'; '.join(sides)}. Give each sample the same name in "
            "all of them."
        )
    lacking: dict[str, list[str]] = {}
    held = []
    for name, own, found in zip(names, samples, matches, strict=True):
        common.notes.extend(found.notes(name))
        spelling = {theirs: ours for ours, theirs in found.partners.items()}
        held.append({spelling.get(sample, sample) for sample in own})
    everyone = set[str]().union(*held)
    for name, present in zip(names, held, strict=True):
        absent = in_order(everyone - present)
        for sample in absent:
            lacking.setdefault(sample, []).append(name)
        if absent:
            common.notes.append(
                f"Dropped {counted(len(absent), 'sample')} for which {name} has no data: "
                f"{listed(absent, 10)}."
            )
    for sample in in_order(lacking):
        common.dropped_samples[sample] = f"has no data in {' or '.join(lacking[sample])}"
    return [{sample: own.partners[sample] for sample in shared} for own in matches]


def names_apart(taxa: Sequence[Sequence[str]], names: Sequence[str]) -> list[dict[str, str]]:
    """For each table, what its taxa are called among all: a shared name gains the table's."""
    uses = Counter(taxon for own in taxa for taxon in own)
    taken, renamed = set(uses), list[dict[str, str]]()
    for own, name in zip(taxa, names, strict=True):
        renamed.append({})
        for taxon in own:
            new = taxon
            while uses[taxon] > 1 and new in taken:
                new += f" ({name})"
            taken.add(new)
            renamed[-1][taxon] = new
    return renamed


def merge_provenance(
    provenances: Sequence[Provenance],
    names: Sequence[str],
    new_names: Sequence[dict[str, str]],
    common: Provenance,
) -> Provenance:
    """`new_names` are those of the kept taxa, and `common` is what was done to all the tables."""
    merged = Provenance(generated=any(own.generated for own in provenances))
    everyone = [
        [*kept, *own.dropped_taxa] for kept, own in zip(new_names, provenances, strict=True)
    ]
    labels = names_apart(everyone, names)
    for own, name, label in zip(provenances, names, labels, strict=True):
        add_inputs(merged, own, len(merged.tables) + 1)
        facts = {"options": own.options, "read": own.read, "tree": own.tree}
        merged.tables.update(own.tables or {name: facts})
        merged.options.update({k: v for k, v in own.options.items() if k not in merged.options})
        merged.dropped_taxa.update({label[t]: why for t, why in own.dropped_taxa.items()})
        merged.one_group_taxa.update({label[t]: found for t, found in own.one_group_taxa.items()})
        merged.one_group_lineages.update({label[t]: x for t, x in own.one_group_lineages.items()})
        for key, tips in own.tree.items():
            merged.tree[key] = merged.tree.get(key, 0) + tips
    merged.dropped_samples.update(common.dropped_samples)
    # A table's own reason says more than that the others miss the sample there.
    for own, name in zip(provenances, names, strict=True):
        merged.dropped_samples.update({s: f"{name}: {r}" for s, r in own.dropped_samples.items()})
    if all(reads := [own.read for own in provenances]):
        merged.read["samples"] = max(read["samples"] for read in reads)
        merged.read.update({key: sum(read[key] for read in reads) for key in ("taxa", "total")})

    merged.notes.extend(attributed_notes(provenances, names) + common.notes)
    if clashes := {old: None for own in new_names for old, new in own.items() if old != new}:
        merged.notes.append(
            f"In more than one table, and so followed by the table's name: {listed(clashes)}."
        )
    return merged


def add_inputs(merged: Provenance, own: Provenance, number: int) -> None:
    """The second table's files are "table 2", "tree 2" and so on."""
    for key, file in own.inputs.items():
        role, _, position = key.partition(" ")
        place = number + int(position or 1) - 1
        if role != "metadata" or file not in merged.inputs.values():
            merged.inputs[role if place == 1 else f"{role} {place}"] = file


def attributed_notes(provenances: Sequence[Provenance], names: Sequence[str]) -> list[str]:
    """Each note once, after the tables that it is about, unless it names their file."""
    about: dict[str, list[str]] = {}
    for own, name in zip(provenances, names, strict=True):
        for note in own.notes:
            is_clear = own.tables or any(file["path"] in note for file in own.inputs.values())
            about.setdefault(note, []).extend([] if is_clear else [name])
    notes = []
    for note, tables in about.items():
        text = note.removeprefix(_WARNING)
        opening = _WARNING * (text != note) + (f"{', '.join(tables)}: " if tables else "")
        notes.append(opening + text)
    return notes
