"""Giving a second table the features of a first."""

from collections import Counter
from dataclasses import replace
from typing import Any

from submax.data.labels import Labels
from submax.data.preparation.places import (
    LATITUDE_WORDS,
    LONGITUDE_WORDS,
    asked_order,
    features_named,
    titles_of,
)
from submax.data.table import Table
from submax.data.table_sources import as_table
from submax.errors import InputError, excerpt


def with_features_of(table: Table, other: Any, flag: str) -> Table:
    """`other` with the features of `table`, in their order. Its gaps are still to be dealt with."""
    second = as_table(other)
    if second.refusal:
        raise InputError(second.refusal)
    width = table.values.shape[1]
    if width > 1 and second.values.shape == (width, 1):
        second = _as_one_row(second)
    names, theirs = titles_of(table), titles_of(second)
    if names is None or theirs is None or names == theirs:
        if second.values.shape[1] != width:
            raise second.report.error(
                f"{flag} has {second.values.shape[1]:,} columns of numbers, and the input has {width:,}. "
                "Give both the same columns, or the same header.",
            )
        second = second.with_features(list(range(width)))
    else:
        second = second.with_features(_matches(table, second, flag))
    if width == 2 and table.asked is not None and second.inputs is not None:
        order = [second.inputs.origins[at] + 1 for at in asked_order(table)]
        second = replace(second, asked=order)
    return second


def _as_one_row(vector: Table) -> Table:
    """A flat array, or a row of a DataFrame, whose index then names the features."""
    ids = vector.labels.listed()
    names = ids if all(isinstance(each, str) for each in ids) else None
    return Table(vector.values.T.copy(), Labels.counting(1), vector.report.copy(), names)


def _matches(table: Table, second: Table, flag: str) -> list[int]:
    """By name, then by name in any case, then by two names for the same coordinate."""
    names, theirs = table.names or [], second.names or []
    exact = {name: at for at, name in enumerate(theirs)}
    folded = {name.casefold(): at for at, name in enumerate(theirs)}
    found = [exact.get(name, folded.get(name.casefold(), -1)) for name in names]
    for known in LATITUDE_WORDS, LONGITUDE_WORDS:
        ours, others = features_named(table, known), features_named(second, known)
        if len(ours) == len(others) == 1 and found[ours[0]] < 0:
            found[ours[0]] = others[0]
    if -1 in found:
        raise second.report.error(
            f"{flag} has no column of numbers {excerpt(names[found.index(-1)])}, which is a feature of the "
            "input. Add it, or leave it out of the input with --columns. If it holds costs or groups in "
            "Python, drop it from the input, and pass the column itself to maximize.",
        )
    repeats = Counter(theirs)
    if len(set(found)) < len(found) or any(repeats[theirs[at]] > 1 for at in found):
        raise second.report.error(
            f"{flag} cannot be matched to the input, since a column's name repeats. Rename one."
        )
    return found
