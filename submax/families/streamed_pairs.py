"""Pairwise objectives on a similarity whose pairs are too many to hold."""

from dataclasses import dataclass

from submax.families.base import Family, scaled_and_added
from submax.kernels.states.delegating import PythonState
from submax.kernels.states.state import State
from submax.similarity.base import EVERYTHING, Similarity
from submax.support.arrays import Floats
from submax.support.ticks import tick


@dataclass(eq=False, repr=False)
class StreamedPairs(Family):
    similarity: Similarity
    linear: Floats
    redundancy: float

    def state(self) -> State:
        return StreamedCut(self.similarity, self.linear, self.redundancy)

    def adjusted(self, factor: float, bonus: Floats | None) -> Family:
        linear = scaled_and_added(self.linear, factor, bonus)
        return StreamedPairs(self.similarity, linear, factor * self.redundancy)

    def move_cost(self, size: int) -> float:
        return 30_000 + len(self.linear) * (10 + self.similarity.entry_cost / 2)


class StreamedCut(PythonState):
    """Keeps every gain, and corrects them all by one row of similarities for each change of the set."""

    def __init__(self, similarity: Similarity, linear: Floats, redundancy: float) -> None:
        super().__init__(len(linear), True)
        self.similarity = similarity
        self.redundancy = redundancy
        self.cache_array[:] = linear

    def _cost(self, item: int) -> Floats:
        tick()
        one = slice(item, item + 1)
        row = self.similarity.block(one, EVERYTHING)[0]
        column = row if self.similarity.symmetric else self.similarity.block(EVERYTHING, one)[:, 0]
        both: Floats = row + column
        both[item] = 0
        return self.redundancy * both

    def gain_of(self, item: int) -> float:
        return float(self.cache_array[item])

    def entering(self, item: int) -> None:
        self.cache_array[:] -= self._cost(item)

    def left(self, item: int) -> None:
        self.cache_array[:] += self._cost(item)
