from submax.kernels.search.feasibility import FeasibilityTracker
from submax.support.arrays import Floats, Items, SparseRows

class CoverSearch:
    cost: float
    work: float
    asked: int
    def __init__(
        self,
        rows: SparseRows,
        holders: SparseRows,
        costs: Floats,
        weights: Floats,
        slack: float,
        penalties: Floats,
        start: Items,
        fixed: int,
        seed: int,
        tracker: FeasibilityTracker | None = None,
    ) -> None: ...
    def chosen(self) -> Items: ...
    def run(self, limit: float, work: float) -> bool: ...
