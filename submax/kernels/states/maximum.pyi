from collections.abc import Callable
from typing import Protocol

from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, Offsets, SparseRows

class _QuantisedMatrix(Protocol):
    points: int
    items: int
    unit: float
    row_price: float
    by_item: Items | None
    totals: Offsets
    def row(self, item: int) -> Items: ...
    def shift(self, old: Items, new: Items) -> Offsets: ...
    def excess(self, items: Items, floor: Items) -> Offsets: ...

class Maximum(State):
    def __init__(self, matrix: _QuantisedMatrix, /) -> None: ...
    def best_two(self) -> Items: ...

class SparseMaximum(State):
    def __init__(self, rows: SparseRows, by_point: Callable[[], SparseRows] | None = None, /) -> None: ...

class BestFew(State):
    def __init__(
        self, rows: SparseRows, floors: Floats, by_point: Callable[[], SparseRows] | None = None, /
    ) -> None: ...
    def leading(self) -> Floats: ...
