"""One small generated study, and writers that save it as each pipeline would."""

import csv
import io
import json
import struct
import zipfile

import numpy as np
import pandas as pd

from tests.notes import codes, the_note

LINEAGES = {
    "007": "Bacteria; Firmicutes; Clostridia; Clostridiales; Clostridiaceae; Clostridium",
    "1e3": "Bacteria; Firmicutes; Clostridia; Clostridiales; Lachnospiraceae; Clostridium",
    "Blautia_a": "Bacteria; Firmicutes; Clostridia; Clostridiales; Lachnospiraceae; Blautia",
    "Blautia b": "Bacteria; Firmicutes; Clostridia; Clostridiales; Lachnospiraceae; Blautia",
    "Müller's": "Bacteria; Bacteroidetes; Bacteroidia",
    "NA": "Archaea; Euryarchaeota",
}
TAXA = list(LINEAGES)
SAMPLES = [f"{number:03}" for number in range(1, 13)]
NEWICK = "(((007:1,1e3:2):1,(Blautia_a:0.5,'Blautia b':0.25)0.9:2):1,('Müller''s':1,NA:3):0.5);"

_rng = np.random.default_rng(0)
COUNTS = pd.DataFrame(
    _rng.integers(1, 3000, (12, 6)) * (_rng.random((12, 6)) > 0.2), SAMPLES, TAXA
).rename_axis("sample")
METADATA = pd.DataFrame(
    {"site": ["gut", "skin", "tongue"] * 4, "age": _rng.integers(200, 700, 12) / 10}, SAMPLES
).rename_axis("sample-id")
RANKS = pd.DataFrame(
    [[*lineage.split("; "), *[None] * 6][:6] for lineage in LINEAGES.values()],
    TAXA,
    ["Kingdom", "Phylum", "Class", "Order", "Family", "Genus"],
)


def prefixed(lineage):
    """As Greengenes writes it, with empty ranks at the end."""
    names = [*lineage.split("; "), *[""] * 7]
    return [f"{letter}__{name}" for letter, name in zip("kpcofgs", names, strict=False)]


def rows_of(frame):
    return list(csv.reader(io.StringIO(frame.to_csv())))


def delimited(rows, delimiter=",", **dialect):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return stream.getvalue()


def assert_same(found, expected, *, but=()):
    """Bit for bit, which is what makes two fits with one seed the same."""
    header, arrays = found.to_parts()
    expected_header, expected_arrays = expected.to_parts()
    for name in header.keys() - {"provenance", "metadata", *but}:
        assert header[name] == expected_header[name], name
    for name in arrays.keys() - set(but):
        np.testing.assert_array_equal(
            arrays[name], expected_arrays[name], err_msg=name, strict=True
        )


def notes_of(result):
    return "\n".join(result.provenance.notes)


def codes_of(result):
    return codes(result.provenance.notes)


def note_of(result, code):
    return the_note(result.provenance.notes, code)


def warnings_of(result):
    """Return the codes of the warnings."""
    return codes(note for note in result.provenance.notes if note.is_warning)


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    return book


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def biom_json(layout):
    matrix = COUNTS.T.to_numpy()
    cells = [[int(i), int(j), int(matrix[i, j])] for i, j in np.argwhere(matrix)]
    document = {
        "rows": [{"id": t, "metadata": {"taxonomy": prefixed(LINEAGES[t])}} for t in TAXA],
        "columns": [{"id": s, "metadata": m} for s, m in METADATA.to_dict("index").items()],
        "matrix_type": layout,
        "shape": matrix.shape,
        "data": matrix.tolist() if layout == "dense" else cells,
    }
    return json.dumps(document)


def biom_hdf5(with_taxonomy=True):
    import biom
    import h5py

    lineages = [{"taxonomy": prefixed(LINEAGES[taxon])} for taxon in TAXA]
    table = biom.Table(COUNTS.T.to_numpy(), TAXA, SAMPLES, lineages if with_taxonomy else None)
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        table.to_hdf5(file, "tests")
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def artifact(semantic_type, payload, content):
    return zipped(
        {
            "4f61/provenance/metadata.yaml": "type: Other\n",
            "4f61/metadata.yaml": f"uuid: 4f61\ntype: {semantic_type}\n",
            f"4f61/data/{payload}": content,
        }
    )


# R's serialisation format, version 2, from "R Internals".
def r_ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def r_char(text):
    if not isinstance(text, str):
        return r_ints(9, -1)
    return r_ints(9 | 1 << 15, len(text.encode())) + text.encode()


def r_tagged(items):
    cells = (r_ints(2 | 1 << 10, 1) + r_char(tag) + value for tag, value in items.items())
    return b"".join(cells) + r_ints(254)


def r_object(kind, values=(), attributes=None):
    code = {"logical": 10, "integer": 13, "real": 14, "text": 16, "list": 19, "S4": 25}[kind]
    encode = {
        "real": lambda value: struct.pack(">d", value),
        "text": r_char,
        "list": bytes,
    }.get(kind, r_ints)
    body = b"" if kind == "S4" else r_ints(len(values)) + b"".join(map(encode, values))
    return (
        r_ints(code | bool(attributes) << 9) + body + (r_tagged(attributes) if attributes else b"")
    )


def r_matrix(frame, kind="real", **attributes):
    names = r_object("list", [r_object("text", list(axis)) for axis in frame.axes])
    attributes |= {"dim": r_object("integer", frame.shape), "dimnames": names}
    return r_object(kind, list(frame.to_numpy().T.flat), attributes)


def r_frame(frame):
    columns = [
        r_object("real" if column.dtype.kind in "if" else "text", list(column))
        for _, column in frame.items()
    ]
    labels = {"names": list(frame.columns), "row.names": list(frame.index), "class": ["data.frame"]}
    return r_object("list", columns, {k: r_object("text", v) for k, v in labels.items()})


def r_tree(tips=TAXA):
    """NEWICK as ape numbers it."""
    above, below = [7, 8, 9, 9, 8, 10, 10, 7, 11, 11], [8, 9, 1, 2, 10, 3, 4, 11, 5, 6]
    parts = {
        "edge": r_object("integer", above + below, {"dim": r_object("integer", [10, 2])}),
        "edge.length": r_object("real", [1, 1, 1, 2, 2, 0.5, 0.25, 0.5, 1, 3]),
        "tip.label": r_object("text", tips),
    }
    labels = {"names": r_object("text", list(parts)), "class": r_object("text", ["phylo"])}
    return r_object("list", list(parts.values()), labels)


def phyloseq(taxa_are_rows=True, with_tree=True, **others):
    flag = r_object("logical", [taxa_are_rows])
    slots = {
        "otu_table": r_matrix(COUNTS.T if taxa_are_rows else COUNTS, taxa_are_rows=flag),
        "tax_table": r_matrix(RANKS, "text"),
        "sam_data": r_frame(METADATA),
        "phy_tree": r_tree() if with_tree else r_ints(1) + r_char("\1NULL\1"),
        "class": r_object("text", ["phyloseq"]),
    }
    return r_object("S4", attributes=others | slots)


def rds(item):
    return b"X\n" + r_ints(2, 0x40202, 0x20300) + item


def rda(**items):
    return b"RDX2\n" + rds(r_tagged(items))
