from submax.kernels.states.state import State
from submax.support.arrays import Floats, SparseRows

class Coverage(State):
    def __init__(self, rows: SparseRows, worth: Floats | None, linear: Floats | None, /) -> None: ...

class Influence(State):
    def __init__(
        self, rows: SparseRows, probability: float, missed: Floats, worth: Floats | None = None, /
    ) -> None: ...
