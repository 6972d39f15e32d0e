from submax.kernels.states.state import State
from submax.support.arrays import Floats, SparseRows

class Coverage(State):
    def __init__(self, rows: SparseRows, values: Floats | None, linear: Floats | None, /) -> None: ...

class Influence(State):
    def __init__(
        self, rows: SparseRows, probability: float, missed: Floats, values: Floats | None = None, /
    ) -> None: ...
