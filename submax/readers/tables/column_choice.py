"""Which of a table's columns holds the ids, and which the features."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from submax.data.roles.names import names_ids
from submax.data.table_sources import note_text_columns
from submax.errors import UsageError, excerpt
from submax.readers.options import ColumnList, ReadOptions
from submax.readers.source import Source
from submax.readers.text.layout import find_column


class Choice(NamedTuple):
    id_column: int | None
    features: list[int]


def choose_columns(
    source: Source,
    names: list[str],
    columns: list[int],
    options: ReadOptions,
    *,
    is_text: Callable[[int], bool],
    seems_distinct: Callable[[int], bool],
    has_index: bool = False,
) -> Choice:
    """`columns` are those that are not blank. Without `--id-column` the ids are guessed, with a notice."""
    if options.columns is not None and options.drop_columns is not None:
        raise UsageError("--columns and --drop-columns both choose the columns. Pass one of them.")
    wanted = None if options.columns is None else _listed(source, names, options.columns, "--columns")
    dropped = set(_listed(source, names, options.drop_columns or (), "--drop-columns"))
    left = [at for at in columns if at not in dropped]
    index = 0 if has_index and left[:1] == [0] and 0 not in (wanted or ()) else None
    if options.id_column is not None:
        id_column: int | None = find_column(source, names, options.id_column, "--id-column")
    else:
        others = [at for at in left if at != index and at not in (wanted or ())]
        named = [at for at in others if names_ids(names[at])]
        guesses = [*named, *filter(is_text, others[:1]), *([] if index is None else [index])]
        id_column = next(filter(seems_distinct, guesses), None)
        if id_column is not None and id_column != index and names[id_column].lower() != "id":
            title = excerpt(names[id_column] or id_column + 1)
            source.report.note(f"column {title} is taken as the ids. Name another with --id-column.")
    if index is not None and id_column != index:
        source.report.facts["index_column_dropped"] = True
    if wanted is None:
        left = [at for at in left if at not in (index, id_column)]
        note_text_columns(source.report, [names[at] or str(at + 1) for at in left if is_text(at)])
        wanted = [at for at in left if not is_text(at)]
        for at in filter(lambda at: names_ids(names[at]), wanted):
            source.report.note(
                f"column {excerpt(names[at])} is used as a feature. If it is none, pass --drop-columns."
            )
    wanted = [at for at in wanted if at != id_column]
    if not wanted:
        raise source.error("no column of numbers is left. Check --columns, --delimiter and the content.")
    return Choice(id_column, wanted)


def _listed(source: Source, names: list[str], wanted: ColumnList, flag: str) -> list[int]:
    """Names, positions from 1 and ranges such as 3-7, in the file's order."""
    parts: Sequence[str | int] = wanted.split(",") if isinstance(wanted, str) else wanted
    found: set[int] = set()
    for part in [wanted] if isinstance(wanted, str) and wanted in names else parts:
        ends = re.fullmatch(r"\s*(\d+)-(\d+)\s*", str(part))
        if ends and part not in names:
            first, last = sorted(find_column(source, [""] * len(names), end, flag) for end in ends.groups())
            found.update(range(first, last + 1))
        else:
            found.add(find_column(source, names, part, flag))
    return sorted(found)
