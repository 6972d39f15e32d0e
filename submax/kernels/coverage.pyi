from submax.arrays import Floats, SparseRows
from submax.kernels.state import State

class Coverage(State):
    def __init__(self, rows: SparseRows, worth: Floats | None, linear: Floats | None, /) -> None: ...

class Influence(State):
    def __init__(self, rows: SparseRows, probability: float, missed: Floats, /) -> None: ...
