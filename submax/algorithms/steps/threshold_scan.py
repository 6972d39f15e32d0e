"""Passes over the items at a falling threshold, one query at a time."""

from collections.abc import Iterator

from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Steps
from submax.support.arrays import Items


class ThresholdScan:
    """The threshold starts at the selection's largest known gain, and falls by 1 − ε after each pass."""

    def __init__(self, selection: Selection, epsilon: float, lowest: float) -> None:
        self.selection, self.epsilon, self.lowest = selection, epsilon, lowest
        self.threshold = selection.largest_bound()
        self._ahead = self._new_pass()

    def _new_pass(self) -> Iterator[Items]:
        return iter(self.selection.worth_asking(self.threshold).reshape(-1, 1))

    def next_item(self) -> Steps[Items | None]:
        """The next item that reaches the threshold, or None once that is below the lowest."""
        while self.threshold >= self.lowest and self.threshold > 0:
            for item in self._ahead:
                if len((yield from self.selection.passing(self.threshold, item))):
                    return item
            self.threshold *= 1 - self.epsilon
            self._ahead = self._new_pass()
        return None
