from submax.support.arrays import Floats, Items, SparseRows

class Swaps:
    value: float
    best_value: float
    work: float
    asked: int
    def __init__(
        self,
        rows: SparseRows,
        members: Items,
        fixed: int,
        limit: int,
        seed: int,
        bonus: Floats | None = None,
        exact: bool = False,
    ) -> None: ...
    def best_members(self) -> Items: ...
    def typical_loss(self) -> float: ...
    def sweep(self, temperature: float, least_gain: float, work: float) -> bool: ...
