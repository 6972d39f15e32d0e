"""Files with a value for each item: beside its id, or in the order of the rows."""

import os

import numpy as np

from submax.data.by_id import Listed, OnAbsent, left_out
from submax.data.labels import Labels
from submax.data.roles.cells import is_text
from submax.data.roles.names import names_ids, words
from submax.errors import InputError, excerpt
from submax.readers.binary import binary_format, read_matrix, require_text
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.columns import Columns
from submax.readers.text.formatted import is_formatted
from submax.readers.text.ids import dropped_id, position_of_text, unknown_id
from submax.readers.text.layout import Layout, find_layout
from submax.readers.text.marks import check_decimal_marks
from submax.support.arrays import Matrix, Offsets, as_items

ROLE_WORDS = {
    "--weights": {"weight", "weights", "demand", "population", "trips"},
    "--scores": {"score", "scores", "relevance"},
    "--costs": {"cost", "costs", "price"},
    "--groups": {"group", "groups", "label", "class", "category"},
}


class ColumnOrFile(Listed):
    """`notices` are those of the file, once it has been read."""

    def __init__(self, name: str, options: ReadOptions | None = None, signed: bool = True) -> None:
        self.name = name
        self.options = options or ReadOptions()
        self.signed = signed
        self.notices: list[str] = []

    def cells_for(self, labels: Labels, flag: str, numeric: bool, on_absent: OnAbsent = None) -> Matrix:
        if self.name != "-" and not os.path.exists(self.name):
            raise InputError(
                f"{flag} names {excerpt(self.name)}, which is no column of the input and no file. "
                "Check it, or name a file with a value on each line."
            )
        source = self.options.open(self.name)
        self.notices = source.report.notices
        if binary_format(source) == "npy":
            return _in_row_order(source, _flat_array(source), labels, flag)
        require_text(source, flag, "Save the values as .npy or CSV.")
        whole = labels.of_input or labels
        layout = _layout(source, whole)
        named, valued = _roles(layout, whole, flag, numeric)
        ids = [] if named is None else [[named]]
        if numeric:
            columns = Columns(layout, ids, [valued])
            columns.require_numbers("value")
            check_decimal_marks(columns)
            if not self.signed and (found := columns.first_cell(columns.numbers < 0)):
                raise columns.error(found[0], f"{flag} cannot be {excerpt(found[1])}. Write 0 or more.")
            values = columns.numbers[:, 0]
        else:
            columns = Columns(layout, [*ids, [valued]], [])
            values = np.array(columns.labels[-1].take(columns.codes[valued]), object)
        if named is None:
            return _in_row_order(source, values, labels, flag)
        cells = np.zeros(len(labels), values.dtype)
        items = _items(columns, named, labels, on_absent)
        cells[items[items >= 0]] = values[items >= 0]
        return cells


def _flat_array(source: Source) -> Matrix:
    array = read_matrix(source, may_be_text=True)
    if array.ndim > 1 and 1 not in array.shape:
        raise source.error(f"the array has the shape {array.shape}. Save one value for each row.")
    return np.array(array.ravel(), object if array.dtype.kind == "U" else None)


def _in_row_order(source: Source, values: Matrix, labels: Labels, flag: str) -> Matrix:
    whole = labels.of_input or labels
    if len(values) != len(whole):
        raise source.error(
            f"{flag} has {len(values):,} values without ids, and the input needs {len(whole):,}. "
            "Give one for each row, or two columns: an id and its value."
        )
    first = whole.take(as_items(range(min(len(whole), 3))))
    if first != list(range(len(first))):
        order = ", ".join(map(excerpt, first))
        source.report.note(
            f"the values go to the ids in the input's order, {order} and so on. If not, add ids."
        )
    return labels.own_cells(values)


def _layout(source: Source, labels: Labels) -> Layout:
    """The first row is a header unless it names an item, which settles what words alone could not."""
    bare = find_layout(source.fresh(), ReadOptions(header=False))
    is_uneven = len({len(row.cells) for row in bare.rows}) > 1
    is_one_column = len(bare.filled_columns()) == 1 or (
        not bare.dialect.delimiter
        and (is_uneven or _naming(bare, labels) is None)
        and not bare.is_numeric(bare.width - 1)
    )
    if is_one_column:
        # A label may hold spaces.
        options = ReadOptions(delimiter=None if bare.dialect.delimiter else "tab")
        height = Columns(find_layout(source.fresh(), options.but(header=False)), [], []).height
        top, *others = (" ".join(row.cells) for row in bare.rows)
        has_header = height == len(labels) + 1 and _may_be_name(top)
        if has_header and (top == "0" or top in others):
            source.report.note(f"line 1 is taken as a header, as the input has {len(labels):,} rows.")
        return find_layout(source, options.but(header=has_header))
    first = bare.rows[0].cells
    has_blank_corner = len(first) > 1 and not first[0]
    has_words = not all(cell[:1].isdigit() for cell in first if cell)
    key = first[min(_naming(bare, labels) or 0, len(first) - 1)]
    is_header = position_of_text(labels, key) is None and (has_blank_corner or has_words)
    return find_layout(source, ReadOptions(header=is_header))


def _may_be_name(line: str) -> bool:
    """Of a lone column. pandas writes 0 for a Series without one."""
    return line == "0" or (is_text(line) and not is_formatted(line))


def _naming(layout: Layout, labels: Labels) -> int | None:
    """The column that most of the items' ids are in: the first such, unless another is headed as ids."""
    found = []
    for at in layout.filled_columns():
        cells = layout.sampled(at)
        known = {item for cell in cells if (item := position_of_text(labels, cell)) is not None}
        if 2 * len(known) >= len(cells):
            found.append((not names_ids(layout.names[at]), at == 0 and layout.has_index(), -len(known), at))
    return min(found)[-1] if found else None


def _roles(layout: Layout, labels: Labels, flag: str, numeric: bool) -> tuple[int | None, int]:
    """The columns of the ids, if there are any, and of the values."""
    filled = layout.filled_columns()
    if len(filled) == 1:
        if numeric and not _holds_amounts(layout, filled[0]) and _naming(layout, labels) is not None:
            problem = f"{flag} needs two columns, an id and its value, and this has only ids"
            raise layout.source.error(f"{problem}. Add the values.", offset=layout.start)
        return None, filled[0]
    filled = filled[1:] if len(filled) > 2 and layout.has_index() and _naming(layout, labels) != 0 else filled
    named = _naming(layout, labels)
    is_headed = named is not None and names_ids(layout.names[named])
    # Two columns of small whole numbers could each be either.
    if named not in filled or (len(filled) == 2 and not is_headed and _names_some(layout, filled[0], labels)):
        named = filled[0]
    others = [at for at in filled if at != named]
    if len(others) > 1:
        called = [at for at in others if ROLE_WORDS[flag].intersection(words(layout.names[at]))]
        usable = [at for at in called or others if not numeric or _holds_amounts(layout, at)]
        if len(usable) != 1:
            problem = f"{flag} needs two columns, an id and its value, and this has {len(filled)}"
            remedy = f"Keep those two, or head the values {flag[2:-1]}."
            raise layout.source.error(f"{problem}. {remedy}", offset=layout.start)
        others = usable
        layout.report.note(
            f"column {layout.title_of(usable[0])} gives the {flag[2:]}. If not, keep two columns."
        )
    return named, others[0]


def _names_some(layout: Layout, column: int, labels: Labels) -> bool:
    cells = layout.sampled(column)
    return (
        len(set(cells)) == len(cells) < 2 * sum(position_of_text(labels, cell) is not None for cell in cells)
    )


def _holds_amounts(layout: Layout, column: int) -> bool:
    return layout.is_numeric(column) or all(map(is_formatted, layout.sampled(column)))


def _items(columns: Columns, column: int, labels: Labels, on_absent: OnAbsent) -> Offsets:
    """The item of each row, or −1 for one that the input has left out. No item may have two."""
    own, codes = columns.labels[0], columns.codes[column]
    ids = np.arange(len(labels)) if labels.counts_rows else labels.ids
    if isinstance(own.ids, np.ndarray) and isinstance(ids, np.ndarray):
        places = np.minimum(np.searchsorted(ids, own.ids), len(labels) - 1)
        places[ids[places] != own.ids] = -1
    else:
        found = (position_of_text(labels, str(each)) for each in own.take(as_items(range(len(own)))))
        places = np.array([-1 if at is None else at for at in found], np.int64)
    items: Offsets = places[codes]
    _check_strays(columns, column, labels, np.flatnonzero(items < 0))
    seen = np.bincount(items[items >= 0], minlength=len(labels))
    if (seen > 1).any():
        row = int(np.flatnonzero(items == np.argmax(seen > 1))[1])
        raise columns.repeated_id(row, column, "Keep one.")
    if not seen.all():
        if on_absent is None:
            raise columns.layout.source.error(f"the file {left_out(labels, seen > 0)}")
        on_absent(int(np.count_nonzero(seen == 0)))
    return items


def _check_strays(columns: Columns, column: int, labels: Labels, rows: Offsets) -> None:
    """These rows name no item."""
    texts = list(map(str, columns.labels[0].take(columns.codes[column][rows])))
    are_all = len(rows) == columns.height
    if labels.omits_empty and texts and not are_all:
        columns.layout.report.note(
            f"{len(texts):,} ids that cover nothing are passed over, such as {excerpt(texts[0])}."
        )
        return
    for row, text in zip(rows.tolist(), texts, strict=True):
        if dropped_id(labels, text) is None:
            remedy = " For values in the rows' order, keep only their column." if are_all else ""
            raise columns.error(row, unknown_id(labels, columns.cell(row, column)) + remedy)
