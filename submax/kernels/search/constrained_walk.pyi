from submax.kernels.search.feasibility import FeasibilityTracker
from submax.kernels.search.walk import Walk
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, SparseRows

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
        moves: tuple[float, float, float, int],
        price: float,
        seed: int,
    ) -> None: ...
