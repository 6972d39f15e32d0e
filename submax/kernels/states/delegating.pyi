from collections.abc import Callable
from typing import Any

from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, Offsets

class PythonState(State):
    def __init__(self, n: int, caches_gains: bool, /) -> None: ...
    def put(self, item: int, inside: bool) -> None: ...

class Combined(State):
    def __init__(
        self,
        first: State,
        weight: float,
        other: State | None,
        other_weight: float,
        item_map: Items | None,
        bonus: Floats | None,
        /,
    ) -> None: ...

class Halves(Combined):
    def __init__(
        self, first: State, other: State, identity: Items, starts: Offsets, both: Callable[..., Any], /
    ) -> None: ...
