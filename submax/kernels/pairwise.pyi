from submax.arrays import Floats, SparseRows
from submax.kernels.state import State

class Pairwise(State):
    def __init__(self, rows: SparseRows, linear: Floats, scale: float, /) -> None: ...
