from submax.kernels.states.state import State
from submax.support.arrays import Floats, SparseRows

class Concave(State):
    def __init__(
        self, rows: SparseRows, exponents: Floats, outside_only: bool, base: Floats | None, /
    ) -> None: ...

class DenseRoots(State):
    def __init__(self, table: Floats, base: Floats | None, /) -> None: ...
