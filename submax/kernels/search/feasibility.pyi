from submax.support.arrays import Flags, Floats, Items, Offsets

class FeasibilityTracker:
    limit: int
    size: int
    owed: int
    budget: float
    spent: float
    def __init__(
        self,
        limit: int,
        budget: float,
        costs: Floats,
        groups: Items,
        least: Offsets,
        most: Offsets,
        starts: Offsets,
        cheapest: Items,
    ) -> None: ...
    def extend(self, items: Items) -> None: ...
    def addable(self, items: Items) -> Flags: ...
    def owing(self, items: Items) -> Flags: ...
    def admit(self, items: Items, owed_only: bool = False) -> Items: ...
