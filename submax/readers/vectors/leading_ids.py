"""Choosing columns in the formats whose lines begin with an id."""

from dataclasses import replace

import numpy as np

from submax.data.dense_blocks import with_columns
from submax.data.input_columns import InputColumns
from submax.data.table import Table
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.tables.column_choice import column_choice
from submax.support.arrays import Matrix, as_items


def with_columns_after_ids(source: Source, table: Table, options: ReadOptions) -> Table:
    """Positions count as in the file, where the ids are column 1."""
    values = table.values
    labels = table.labels
    names = [""] * (values.shape[1] + 1)
    if options.id_column not in (None, 1, "1"):
        raise source.error("in this format the ids are column 1. Leave out --id-column.")
    choice = column_choice(source, names, options)
    unwanted = {0, *choice.dropped}
    features = [at for at in choice.columns or range(len(names)) if at not in unwanted]
    if not features:
        raise source.error("no column of numbers is left. Check --columns: column 1 holds the ids.")

    def read(column: int) -> Matrix:
        return np.array(values[:, column - 1]) if column else np.array(labels.ids, object)

    chosen = with_columns(values, as_items(features) - 1)
    return replace(table, values=chosen, inputs=InputColumns(names, features, read))
