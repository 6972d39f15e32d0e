from submax.kernels.states.state import State
from submax.support.arrays import Items, SparseRows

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
        exact_size: bool,
        moves: tuple[float, float, float, int],
        price: float,
        seed: int,
    ) -> None: ...
    def best_members(self) -> Items: ...
    def sweep(self, temperature: float, work: float) -> None: ...
    def climb(self, work: float) -> None: ...
