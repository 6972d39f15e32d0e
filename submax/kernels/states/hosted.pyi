from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items

class Hosted(State):
    def __init__(self, n: int, tabled: bool, /) -> None: ...
    def put(self, item: int, inside: bool) -> None: ...

class Combined(State):
    def __init__(
        self,
        first: State,
        weight: float,
        other: State | None,
        other_weight: float,
        twin_of: Items | None,
        bonus: Floats | None,
        /,
    ) -> None: ...
