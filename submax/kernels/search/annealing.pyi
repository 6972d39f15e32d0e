from submax.kernels.search.feasibility import FeasibilityTracker
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, SparseRows

class Walk:
    best_value: float
    work: float
    asked: int
    def __init__(
        self,
        state: State,
        items: Items,
        links: SparseRows | None,
        backlinks: SparseRows | None,
        limit: int,
        exact: bool,
        pace: tuple[float, float, float, int],
        price: float,
        seed: int,
    ) -> None: ...
    def best_members(self) -> Items: ...
    def wander(self, temperature: float, work: float) -> None: ...
    def descend(self, work: float) -> None: ...

class ConstrainedWalk(Walk):
    def __init__(
        self,
        state: State,
        items: Items,
        links: SparseRows | None,
        backlinks: SparseRows | None,
        tracker: FeasibilityTracker,
        names: Items,
        gains: Floats,
        pace: tuple[float, float, float, int],
        price: float,
        seed: int,
    ) -> None: ...
