from submax.support.arrays import Floats, Matrix

def jaccard_squares(
    left: Matrix, right: Matrix, left_sizes: Floats, right_sizes: Floats, tile: Matrix
) -> None: ...
