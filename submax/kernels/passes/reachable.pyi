from submax.support.arrays import Items, Offsets, SparseRows

def reverse_reachable(
    incoming: SparseRows, probability: float, roots: Items, seed: int
) -> tuple[Offsets, Items]: ...
