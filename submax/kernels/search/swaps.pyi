from submax.kernels.search.feasibility import FeasibilityTracker
from submax.support.arrays import Floats, Items, SparseRows

class Swaps:
    value: float
    best_value: float
    work: float
    asked: int
    marginal_rate: float
    def __init__(
        self,
        rows: SparseRows,
        members: Items,
        fixed: int,
        limit: int,
        seed: int,
        bonus: Floats | None = None,
        exact_size: bool = False,
        tracker: FeasibilityTracker | None = None,
    ) -> None: ...
    def charge_for_budget(self, unit_price: float, stiffness: float) -> None: ...
    def shadow_price(self) -> tuple[float, float]: ...
    def best_members(self) -> Items: ...
    def typical_loss(self) -> float: ...
    def sweep(self, temperature: float, least_gain: float, work: float) -> bool: ...
