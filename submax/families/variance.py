"""The variance that a linear fit on some columns explains, by rank-one updates."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.families.base import Family
from submax.kernels.states.delegating import PythonState
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, as_items, positions_in
from submax.support.cores import slices, spread
from submax.support.ticks import counted, tick

if TYPE_CHECKING:
    from submax.polish.tabu import SwapTable

COLLINEAR = 1e-12  # of a column's variance: if the members leave no more, it brings no new direction
CLOSE = 1e-5  # if they leave less, its gain is worked out afresh, since updates have lost the digits
BAND = 1024


@dataclass(eq=False, repr=False)
class Variance(Family):
    """A row of `vectors` is a column of the table at length 1, or 0, on the principal axes of all columns.

    `spectrum` has each axis's share of the variance, falling. A unit direction q explains Σ spectrum q².
    """

    vectors: Floats
    spectrum: Floats

    @classmethod
    def of(cls, centred: Floats) -> "Variance":
        """The array is overwritten."""
        height, width = centred.shape
        lengths = np.sqrt(np.einsum("ij,ij->j", centred, centred))
        if height > width:
            centred = _triangle_of(centred)
        tick()
        spectrum, axes = np.linalg.eigh(centred @ centred.T)
        axes = np.ascontiguousarray(axes[:, ::-1])
        centred /= np.where(lengths > 0, lengths, 1)
        parts = spread(
            lambda band: centred[:, band].T @ axes, slices(width, BAND), True, "rotating the columns"
        )
        return cls(np.vstack(parts), np.maximum(spectrum[::-1], 0) / (lengths @ lengths))

    def state(self) -> State:
        return Residuals(self)

    def basis_of(self, items: Items) -> tuple[Floats, Items]:
        """Orthonormal rows for the items in turn, and the positions of those that have brought one."""
        basis = np.empty((min(len(items), len(self.spectrum)), len(self.spectrum)))
        found: list[int] = []
        for at, item in enumerate(items.tolist()):
            tick()
            if (direction := new_direction(self.vectors[item], basis[: len(found)])) is not None:
                basis[len(found)] = direction
                found.append(at)
        return basis[: len(found)], as_items(found)

    def gains_in_order(self, items: Items) -> Floats:
        basis, found = self.basis_of(items)
        gains = np.zeros(len(items))
        gains[found] = np.square(basis) @ self.spectrum
        return gains

    def most_within(self, allowed: Allowed) -> float:
        """No k directions explain more than the k principal components."""
        return float(self.spectrum[: allowed.k].sum()) + 1e-12

    def ranked(self, task: Task[Formula], items: Items, keep_all: bool) -> Items:
        if len(items) == 0:
            return items
        ascending = np.sort(items)
        state = Variance(self.vectors[ascending], self.spectrum).state()
        state.extend(positions_in(ascending, task.allowed.included))
        everyone = as_items(np.arange(len(items)))
        while len(left := everyone[~state.holds(everyone)]):
            gains = state.gains(left)
            if gains.max() <= 0 and not keep_all:
                break
            state.add(left[np.argmax(gains)])
        return ascending[state.members()]

    def move_cost(self, size: int) -> float:
        return 100_000 + self.vectors.size + size * (10_000 + 2 * size * len(self.spectrum))

    @property
    def has_swap_table(self) -> bool:
        return True

    def swap_table(self, items: Items) -> "SwapTable":
        from submax.families.swap_tables import VarianceSwaps

        return VarianceSwaps(self.vectors[items], self.spectrum)


def _triangle_of(table: Floats) -> Floats:
    """A square matrix whose columns have the same products. Unlike those products, it squares no rounding."""
    width = table.shape[1]
    bands = slices(len(table), max(4 * width, 4 * BAND))
    triangle = table[:0]
    with counted("factoring the table", len(bands)) as advance:
        for band in bands:
            triangle = np.asarray(np.linalg.qr(np.vstack([triangle, table[band]]), mode="r"))
            advance(1)
    return triangle


def new_direction(vector: Floats, basis: Floats) -> Floats | None:
    for _ in range(2):
        vector = vector - (basis @ vector) @ basis
    square = float(vector @ vector)
    return vector / square**0.5 if square > COLLINEAR else None


class Residuals(PythonState):
    """Of each column less its fit: the squared length, `left`, and that times what its direction explains."""

    def __init__(self, family: Variance) -> None:
        super().__init__(len(family.vectors), True)
        self._family = family
        vectors = family.vectors
        self._basis = vectors[:0]
        self._left = np.einsum("ij,ij->i", vectors, vectors)
        self._explains = np.einsum("ij,ij,j->i", vectors, vectors, family.spectrum)
        self._duals: Any = None
        self.cache_array[:] = self._explains

    def copy(self) -> Self:
        twin = super().copy()
        vars(twin).update(vars(self))
        return twin

    def _turn(self, direction: Floats, sign: int) -> None:
        """Take from all columns, or give back, a direction at right angles to the basis."""
        vectors, spectrum, basis = self._family.vectors, self._family.spectrum, self._basis
        weighed = spectrum * direction
        own = float(weighed @ direction)
        weighed -= (basis @ weighed) @ basis + own * direction
        along, across = np.stack([direction, weighed]) @ vectors.T
        self._left = self._left + sign * along**2
        self._explains = self._explains + sign * along * (2 * across + own * along)

    def _refresh(self) -> None:
        self._duals = None
        is_close = (self._left < CLOSE) & (self._left > COLLINEAR / 10)
        if is_close.any():
            rest = self._family.vectors[is_close]
            rest -= (rest @ self._basis.T) @ self._basis
            self._left[is_close] = np.einsum("ij,ij->i", rest, rest)
            self._explains[is_close] = np.square(rest) @ self._family.spectrum
        self.cache_array[:] = 0
        np.divide(
            np.maximum(self._explains, 0), self._left, out=self.cache_array, where=self._left > COLLINEAR
        )

    def entering(self, item: int) -> None:
        tick()
        self._duals = None
        if (direction := new_direction(self._family.vectors[item], self._basis)) is not None:
            self._turn(direction, -1)
            self._basis = np.vstack([self._basis, direction])
            self._refresh()

    def left(self, item: int) -> None:
        self._duals = None
        self._basis = self._family.basis_of(self.members())[0]
        if (direction := new_direction(self._family.vectors[item], self._basis)) is not None:
            self._turn(direction, 1)
            self._refresh()

    def gain_of(self, item: int) -> float:
        """Of the direction that only this member brings."""
        family, members = self._family, self.members()
        if len(self._basis) < len(members):
            return float(family.gains_in_order(as_items([*members[members != item], item]))[-1])
        if self._duals is None:
            self._duals = np.linalg.solve(self._basis @ family.vectors[members].T, self._basis)
        dual = self._duals[np.argmax(members == item)]
        return float(np.square(dual) @ family.spectrum / (dual @ dual))
