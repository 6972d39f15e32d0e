from submax.support.arrays import Flags, Floats, Items, Offsets, SparseRows

class Searcher:
    def __init__(self, rows: SparseRows, is_zone: Flags) -> None: ...
    def nearest(self, sources: Items, offsets: Floats, limit: float) -> tuple[Floats, Items]: ...
    def within(
        self,
        sources: Items,
        limits: Floats,
        places: Items,
        target_count: int,
        ceilings: Floats | None,
        most: int,
    ) -> tuple[Offsets, Items, Floats]: ...
    def lower(
        self, sources: Items, lows: Floats, slots: Items, weights: Floats, baseline: Floats
    ) -> tuple[Floats, Floats]: ...
