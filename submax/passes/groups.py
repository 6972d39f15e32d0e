"""The groups of a block's rows, under names and numbers that all workers agree on."""

from collections.abc import Hashable

import numpy as np

from submax.data.by_id import group_name, is_no_label
from submax.data.shards.row_block import RowBlock
from submax.data.shards.sets import keys_of
from submax.errors import InputError
from submax.support.arrays import Matrix, Offsets


def names_of(cells: Matrix) -> list[Hashable]:
    """None where there is no label."""
    if cells.ndim > 1:
        raise InputError("--groups has a list where one label belongs. Give each id one group.")
    listed = cells.tolist()
    names = {cell: None if is_no_label(cell) else group_name(cell) for cell in set(listed)}
    return list(map(names.get, listed))


def strata_of(rows: RowBlock) -> Offsets:
    """A number for each row's group. Without groups all are 0."""
    if rows.groups is None:
        return np.zeros(len(rows), np.int64)
    names = names_of(rows.groups)
    distinct = list(set(names))
    strata = dict(zip(distinct, keys_of([repr(name) for name in distinct]).tolist(), strict=True))
    return np.array([strata[name] for name in names], np.int64)
