from submax.kernels.states.state import State
from submax.support.arrays import Floats, SparseRows

class Concave(State):
    def __init__(self, rows: SparseRows, exponents: Floats, outside_only: bool, /) -> None: ...

class DenseRoots(State):
    def __init__(self, table: Floats, /) -> None: ...
