"""Files with an id and a value on each row."""

import os

import numpy as np

from submax.data.by_id import Listed, left_out
from submax.data.labels import Labels
from submax.errors import InputError, excerpt
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.columns import Columns
from submax.readers.text.ids import position_of_text, unknown_id
from submax.readers.text.layout import Layout, find_layout
from submax.support.arrays import Matrix, Offsets, as_items


class ColumnOrFile(Listed):
    """`notices` are those of the file, once it has been read."""

    def __init__(self, name: str, encoding: str | None = None, signed: bool = True) -> None:
        self.name = name
        self.encoding = encoding
        self.signed = signed
        self.notices: list[str] = []

    def cells_for(self, labels: Labels, flag: str, numeric: bool) -> Matrix:
        if self.name != "-" and not os.path.exists(self.name):
            raise InputError(
                f"{flag} names {excerpt(self.name)}, which is no column of the input and no file. Check it."
            )
        layout = _layout(Source(self.name, self.encoding), labels)
        filled = layout.filled_columns()
        filled = filled[1:] if len(filled) == 3 and layout.has_index() else filled
        if len(filled) != 2:
            problem = f"{flag} needs two columns, an id and its value, and this has {len(filled)}"
            raise layout.source.error(f"{problem}. Keep those two.", offset=layout.start)
        named, valued = filled
        if numeric:
            columns = Columns(layout, [[named]], [valued])
            columns.require_numbers("value")
            columns.check_decimal_marks(False)
            if not self.signed and (found := columns.first_cell(columns.numbers < 0)):
                raise columns.error(found[0], f"{flag} cannot be {excerpt(found[1])}. Write 0 or more.")
            values = columns.numbers[:, 0]
        else:
            columns = Columns(layout, [[named], [valued]], [])
            values = np.array(columns.labels[1].take(columns.codes[valued]), object)
        cells = np.empty(len(labels), values.dtype)
        cells[_items(columns, named, labels)] = values
        self.notices = layout.source.report.notices
        return cells


def _layout(source: Source, labels: Labels) -> Layout:
    """The first row is a header unless it names an item, which settles what words alone could not."""
    bare = find_layout(source.fresh(), ReadOptions(header=False))
    first = bare.rows[0].cells
    has_blank_corner = len(first) > 1 and not first[0]
    has_words = not all(cell[:1].isdigit() for cell in first if cell)
    is_header = position_of_text(labels, first[0]) is None and (has_blank_corner or has_words)
    return find_layout(source, ReadOptions(header=is_header))


def _items(columns: Columns, column: int, labels: Labels) -> Offsets:
    """The item of each row. Every item must have just one."""
    own, codes = columns.labels[0], columns.codes[column]
    ids = np.arange(len(labels)) if labels.counts_rows else labels.ids
    if isinstance(own.ids, np.ndarray) and isinstance(ids, np.ndarray):
        places = np.minimum(np.searchsorted(ids, own.ids), len(labels) - 1)
        places[ids[places] != own.ids] = -1
    else:
        found = (position_of_text(labels, str(each)) for each in own.take(as_items(range(len(own)))))
        places = np.array([-1 if at is None else at for at in found], np.int64)
    items: Offsets = places[codes]
    if (items < 0).any():
        row = int(np.argmax(items < 0))
        raise columns.error(row, unknown_id(labels, columns.cell(row, column)))
    seen = np.bincount(items, minlength=len(labels))
    if (seen > 1).any():
        row = int(np.flatnonzero(items == np.argmax(seen > 1))[1])
        raise columns.repeated_id(row, column, "Keep one.")
    if not seen.all():
        raise columns.layout.source.error(f"the file {left_out(labels, seen > 0)}")
    return items
