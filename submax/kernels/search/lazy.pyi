from submax.kernels.search.feasibility import FeasibilityTracker
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items

class LazyGreedy:
    def __init__(
        self,
        state: State,
        items: Items,
        gains: Floats,
        floor: float,
        tracker: FeasibilityTracker | None = None,
        prices: Floats | None = None,
        missing: float = ...,
    ) -> None: ...
    def advance(self, size: int, steps: int) -> tuple[int, bool]: ...
