"""A sample's metadata in columns beside its taxa, as in the CSV files of a QIIME 2 bar plot."""

from dataclasses import replace

from phylobcg.formats.embedded import metadata_among
from phylobcg.formats.layout import find_layout, header_row, is_wordy, preview
from phylobcg.formats.sheets import Sheet
from phylobcg.formats.table import Reading, TableFile
from phylobcg.formats.text_tables import table_of_layout


def recognise(sheet: Sheet) -> int | None:
    top = header_row(sheet)
    return top if _metadata_columns(sheet, top) else None


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    layout = find_layout(sheet, top, reading.notes)
    return table_of_layout(replace(layout, side_columns=_metadata_columns(sheet, top)), reading)


def _metadata_columns(sheet: Sheet, top: int) -> frozenset[int]:
    layout = preview(sheet, top)
    if layout is None:
        return frozenset()
    columns = [i for i, name in enumerate(layout.header) if name and i != layout.id_column]
    names = [layout.header[column] for column in columns]
    found = metadata_among(names, lambda index: is_wordy(layout.column(columns[index])))
    return frozenset(columns[index] for index in found)
