"""The columns that --id-column, --columns and --drop-columns name."""

from dataclasses import replace

from submax.data.dense_blocks import with_columns
from submax.data.input_columns import InputColumns
from submax.data.labels import Labels
from submax.data.roles.features import ColumnChoice
from submax.data.rows import is_sparse
from submax.data.table import Table
from submax.errors import UsageError
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.layout import find_column
from submax.readers.text.listed import listed_columns
from submax.support.arrays import as_items


def column_choice(source: Source, names: list[str], options: ReadOptions) -> ColumnChoice:
    if options.columns is not None and options.drop_columns is not None:
        raise UsageError("--columns and --drop-columns both choose the columns. Pass one of them.")
    wanted = listed_columns(source, names, options.columns)
    dropped = listed_columns(source, names, options.drop_columns or (), "--drop-columns")
    return ColumnChoice(
        None if options.id_column is None else find_column(source, names, options.id_column, "--id-column"),
        None if wanted is None else sorted(set(wanted)),
        sorted(set(dropped or ())),
        options.is_matrix,
    )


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
        ids = (ids.toarray() if is_sparse(ids) else ids).ravel().tolist()
        if not all(float(each).is_integer() for each in ids):
            raise source.error(
                f"column {id_column + 1} does not hold whole numbers. Name another --id-column."
            )
        labels = Labels.distinct(map(int, ids), f"{source.name}: column {id_column + 1}")
    values = values[:, features] if is_sparse(values) else with_columns(values, as_items(features))
    names = table.names and [table.names[at] for at in features]
    return replace(table, values=values, labels=labels, names=names, inputs=inputs._replace(origins=features))
