"""The relaxation of facility location, on the similarities that can matter."""

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.kernels.passes.pricing import column_counts, row_excess
from submax.kernels.passes.tiles import entries_above
from submax.kernels.states.maximum import SparseMaximum
from submax.similarity.levels import LevelMatrix
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.cores import slices, spread

# A point's floor is its similarity to the member of a good set that is this far down its list.
FLOOR_RANKS = (6, 4, 3, 2, 1)


class Prices(Relaxation):
    """f(S) is at most `offset` plus facility location on `rows`. A multiplier is a point's price."""

    def __init__(self, rows: SparseRows, offset: float, good: Items) -> None:
        self.rows, self.offset = rows, offset
        # Additions alone never read the second argument.
        state = SparseMaximum(rows, rows)
        state.extend(good)
        best, second = state.cache_array[: 2 * rows.width].reshape(-1, 2).T
        self.low, self.high, self.start = 0.0, np.inf, second + 0.7 * (best - second)
        self.scale = np.ones(rows.width)
        self.work = 60_000 + 1.2 * len(rows.columns) + 20 * rows.height + 15 * rows.width

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        return self.offset + float(multipliers.sum()), row_excess(self.rows, multipliers)

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        return 1 - column_counts(self.rows, chosen, multipliers)


def floored_relaxation(levels: LevelMatrix, items: Items, good: Items, most: float) -> Prices | None:
    """Of a dense matrix only the parts above each point's floor are kept, at most about `most` of them."""
    probe = levels.rows(items[:: len(items) // 32 + 1])
    for floors in _floors(levels, items[good]):
        if np.count_nonzero(probe > floors) * len(items) / len(probe) <= most:
            return Prices(_above(levels, items, floors), float(floors.sum()) * levels.unit, good)
    return None


def _floors(levels: LevelMatrix, members: Items) -> list[Items]:
    depth = FLOOR_RANKS[0]
    leaders = np.zeros((depth, levels.points), np.int32)
    for part in slices(len(members), 32):
        leaders = np.sort(np.concatenate([leaders, levels.rows(members[part])]), axis=0)[-depth:]
    return [as_items(leaders[-rank]) for rank in FLOOR_RANKS]


def _above(levels: LevelMatrix, items: Items, floors: Items) -> SparseRows:
    def scan(part: slice) -> tuple[Items, Items, Items]:
        if levels.by_item is not None:
            return entries_above(levels.by_item, items[part], floors)
        return entries_above(levels.rows(items[part]), as_items(range(len(items[part]))), floors)

    found = spread(scan, slices(len(items), (1 << 22) // levels.points), blas=levels.by_item is None)
    lengths, columns, excess = (np.concatenate(each) for each in zip(*found, strict=True))
    return SparseRows(
        np.append(0, np.cumsum(lengths, dtype=np.int64)), columns, excess * levels.unit, levels.points
    )
