"""Objectives in which each point is worth its greatest similarity to a member."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.data.rows import rows_from_matrix, submatrix, transposed
from submax.exact.model import MOST_ENTRIES, Model, ones_at
from submax.families.base import Family
from submax.kernels.states.maximum import Maximum, SparseMaximum
from submax.kernels.states.state import State
from submax.polish.landscape import Landscape, Pace
from submax.similarity.base import Similarity
from submax.similarity.levels import LevelMatrix
from submax.support.arrays import Items, SparseRows, as_items


class Facilities(Family):
    def landscape(self, shortlist: Shortlist, movable: Items, relaxation: Relaxation | None) -> Landscape:
        """On the similarities that the relaxation has kept."""
        from submax.bounds.facilities import Prices

        if not isinstance(relaxation, Prices):
            return super().landscape(shortlist, movable, relaxation)
        fixed = np.sort(shortlist.allowed.included)
        kept = as_items(np.union1d(movable, fixed))
        rows, links = submatrix(relaxation.rows, kept), submatrix(relaxation.rows, movable)
        by_point, servers = transposed(rows), len(rows.columns) / rows.width
        return Landscape(
            lambda: SparseMaximum(rows, by_point),
            shortlist.items[kept],
            as_items(np.searchsorted(kept, movable)),
            as_items(np.searchsorted(kept, fixed)),
            links,
            transposed(links.unweighted()) if len(fixed) else by_point,
            Pace(2.5, 4 + 0.8 * servers, 1, int(4 + servers / 2)),
        )


@dataclass(eq=False, repr=False)
class SparseFacilities(Facilities):
    """`rows` lists the points that each item serves, and `by_point` the items that serve each point."""

    rows: SparseRows
    by_point: SparseRows

    def state(self) -> State:
        return SparseMaximum(self.rows, self.by_point)

    @property
    def gain_cost(self) -> float:
        return self.rows.mean_length()

    def move_cost(self, size: int) -> float:
        return self.gain_cost**2

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation:
        from submax.bounds.facilities import Prices

        return Prices(submatrix(self.rows, shortlist.items), 0, good)

    def linear_model(self, items: Items) -> Model | None:
        return _model(submatrix(self.rows, items))


@dataclass(eq=False, repr=False)
class DenseFacilities(Facilities):
    similarity: Similarity
    levels: Callable[[], LevelMatrix]  # which take a pass over all pairs when first asked for
    memory: float

    def state(self) -> State:
        return Maximum(self.levels())

    @property
    def gain_cost(self) -> float:
        return self.similarity.points / 8

    def move_cost(self, size: int) -> float:
        points = self.similarity.points
        if self.levels().by_item is not None:
            return points * 4
        return size * (50_000 + points * self.similarity.entry_cost / 4)

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        from submax.bounds.facilities import floored_relaxation

        most = min(work / 50, max(self.memory / 40, 1e6), 1e7)
        return floored_relaxation(self.levels(), shortlist.items, good, most)

    def linear_model(self, items: Items) -> Model | None:
        if self.similarity.points * len(items) >= MOST_ENTRIES:
            return None
        return _model(rows_from_matrix(self.similarity.block(slice(None), items).T, "The similarity"))


def _model(rows: SparseRows) -> Model | None:
    """A variable for each similarity: at most its item's, and at most 1 in all for a point."""
    from scipy import sparse

    count = len(rows.columns)
    if count > MOST_ENTRIES:
        return None
    numbers = as_items(np.arange(count))
    served = sparse.hstack(
        [sparse.csr_array((rows.width, rows.height)), ones_at(rows.columns, numbers, (rows.width, count))]
    )
    opened = sparse.hstack([-ones_at(numbers, rows.owners(), (count, rows.height)), sparse.eye_array(count)])
    worth = np.concatenate([np.zeros(rows.height), rows.values()])
    return Model(worth, sparse.vstack([served, opened]), np.append(np.ones(rows.width), np.zeros(count)))
