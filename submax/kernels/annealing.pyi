from submax.arrays import Items, SparseRows
from submax.kernels.state import State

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
