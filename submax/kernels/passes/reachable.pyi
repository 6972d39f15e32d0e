from collections.abc import Callable

from submax.support.arrays import Items, Offsets, SparseRows

def reverse_reachable(
    incoming: SparseRows, probability: float, roots: Items, seed: int, advance: Callable[[float], None]
) -> tuple[Offsets, Items]: ...
