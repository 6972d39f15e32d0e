"""The columns that --id-column, --columns and --drop-columns name."""

from dataclasses import replace

import numpy as np

from submax.data.dense_blocks import with_columns
from submax.data.input_columns import InputColumns
from submax.data.labels import Labels
from submax.data.roles.features import ColumnChoice
from submax.data.roles.names import positions_of
from submax.data.rows import dense, is_sparse
from submax.data.table import Table
from submax.errors import UsageError
from submax.readers.options import ColumnList, ReadOptions
from submax.readers.source import Source
from submax.readers.text.layout import find_column
from submax.support.arrays import Matrix, as_items


def column_choice(source: Source, names: list[str], options: ReadOptions) -> ColumnChoice:
    if options.columns is not None and options.drop_columns is not None:
        raise UsageError("--columns and --drop-columns both choose the columns. Pass one of them.")

    def listed(wanted: ColumnList, flag: str) -> list[int]:
        return sorted(set(positions_of(names, wanted, flag, source.error)))

    columns = None if options.columns is None else listed(options.columns, "--columns")
    dropped = listed(options.drop_columns or (), "--drop-columns")
    ids = None if options.id_column is None else find_column(source, names, options.id_column, "--id-column")
    return ColumnChoice(ids, columns, dropped, options.is_matrix)


def with_chosen_columns(source: Source, table: Table, options: ReadOptions) -> Table:
    """For a table that is all numbers, such as an array, of which nothing is guessed."""
    if not options.chooses_columns:
        return table
    inputs = InputColumns.of_matrix(table.values, table.names)
    id_column, wanted, dropped, _ = column_choice(source, inputs.names, options)
    unwanted = {id_column, *dropped}
    features = [at for at in (inputs.origins if wanted is None else wanted) if at not in unwanted]
    if not features:
        raise source.error("no column of numbers is left. Check --columns and the content.")
    labels = table.labels
    values = table.values
    if id_column is not None:
        ids = values[:, [id_column]]
        ids = dense(ids).ravel().tolist()
        if not all(float(each).is_integer() for each in ids):
            raise source.error(
                f"column {id_column + 1} does not hold whole numbers. Name another --id-column."
            )
        labels = Labels.distinct(map(int, ids), f"{source.name}: column {id_column + 1}")
    values = values[:, features] if is_sparse(values) else with_columns(values, as_items(features))
    names = table.names and [table.names[at] for at in features]
    return replace(table, values=values, labels=labels, names=names, inputs=inputs._replace(origins=features))


def with_columns_after_ids(source: Source, table: Table, options: ReadOptions) -> Table:
    """For the formats whose lines begin with an id. Positions count as in the file, so that is column 1."""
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
