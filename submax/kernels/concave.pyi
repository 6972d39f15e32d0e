from submax.arrays import Floats, SparseRows
from submax.kernels.state import State

class Concave(State):
    def __init__(self, rows: SparseRows, exponents: Floats, outside_only: bool, /) -> None: ...

class DenseRoots(State):
    def __init__(self, table: Floats, /) -> None: ...
