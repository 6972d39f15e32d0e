from submax.support.arrays import Floats, Items, SparseRows

class Packing:
    left: Floats
    members: list[int]
    sizes: list[int]
    weights: list[float]
    work: float
    def __init__(self, rows: SparseRows) -> None: ...
    def take(self, order: Items, least: int, most_work: float) -> None: ...
