from submax.support.arrays import Floats, Matrix

def is_available() -> bool: ...
def packed(rows: Matrix) -> Matrix: ...
def screened_squares(
    left: Matrix,
    right: Matrix,
    panels: Matrix,
    lacking: tuple[Floats, Floats] | None,
    lows: Floats,
    falls: bool,
    error: float,
    most_share: float,
    tile: Matrix,
) -> int: ...
