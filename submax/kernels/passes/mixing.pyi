import numpy as np
from numpy.typing import NDArray

from submax.support.arrays import Floats, SparseRows

def mixing_sweep(
    rows: SparseRows, linear: Floats, vectors: NDArray[np.float32], over_relaxation: float, duals: Floats
) -> None: ...
def product(rows: SparseRows, vector: Floats) -> Floats: ...
def ascend_coordinates(rows: SparseRows, linear: Floats, diagonal: Floats, point: Floats) -> None: ...
