"""Reading a file of pairs or edges again, for the one further column that `--weights` names."""

import os

from submax.data.roles.pair_column import PairColumn
from submax.readers.binary import binary_format
from submax.readers.options import ReadOptions
from submax.readers.source import FilePath
from submax.readers.text.columns import Columns
from submax.readers.text.layout import find_column, find_layout
from submax.readers.text.marks import check_decimal_marks


def read_pair_column(path: FilePath, options: ReadOptions, name: str, used: list[str]) -> PairColumn | None:
    """A `ColumnReader`. Standard input, or a pipe, cannot be read twice."""
    if len(used) < 2 or not os.path.isfile(path):
        return None
    source = options.open(path)
    if binary_format(source) == "parquet":
        from submax.data.roles.pair_weights import column_of_frame
        from submax.readers.parquet_frame import parquet_frame

        return column_of_frame(parquet_frame(source), name, used)
    has_header = options.header if used[1].isdecimal() else True
    layout = find_layout(source, options.but(header=has_header), edges=True)
    if name not in layout.names and not (name.isdecimal() and 0 < int(name) <= layout.width):
        return None
    covered, weighed = (find_column(source, layout.names, each, "--weights") for each in (used[1], name))
    if weighed in (covered, find_column(source, layout.names, used[0], "--weights")):
        raise source.error(f"--weights names column {name}, which holds ids. Name another.")
    columns = Columns(layout, [[covered]], [weighed], ragged=True)
    check_decimal_marks(columns)
    return PairColumn(used[1], columns.labels[0], columns.codes[covered], columns.numbers[:, 0])
