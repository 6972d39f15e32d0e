from submax.kernels.states.state import State
from submax.support.arrays import Floats, SparseRows

class Pairwise(State):
    def __init__(self, rows: SparseRows, linear: Floats, scale: float, /) -> None: ...
