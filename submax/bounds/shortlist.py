"""The items that could matter to the best set."""

from typing import NamedTuple

import numpy as np

from submax.constraints.task import Task
from submax.support.arrays import Floats, Items, as_items, flags_of, items_where

# An item whose gain alone is below this share of a good set's last gain is unlikely to be in the best.
PROMISING_SHARE = 0.7


class Shortlist(NamedTuple):
    """Bounds and polish work on `items` alone. `fixed` and `free` are positions in that."""

    items: Items
    fixed: Items
    free: Items
    room: int
    outside: float  # no other candidate gains more than this, even alone; at least 0

    @classmethod
    def of(cls, task: Task, alone: Floats, good: Items, last_gain: float) -> "Shortlist":
        """`alone` has the candidates' gains on the empty set."""
        kept = flags_of(np.concatenate([task.included, good]), task.objective.n)
        promising = (alone > PROMISING_SHARE * last_gain) | kept[task.candidates]
        kept[task.candidates[promising]] = True
        items, fixed = items_where(kept), flags_of(task.included, task.objective.n)
        outside = float(alone.max(initial=0, where=~promising))
        return cls(items, items_where(fixed[items]), items_where(~fixed[items]), task.room, outside)

    def positions(self, items: Items) -> Items:
        """Of those of the items that are in the shortlist."""
        places = np.minimum(np.searchsorted(self.items, items), len(self.items) - 1)
        return as_items(places[self.items[places] == items])

    def best_under(self, scores: Floats) -> tuple[float, Items, float]:
        """The most that an allowed set can score, its members in the shortlist, and what one more must beat."""
        free = scores[self.free] if len(self.fixed) else scores
        top = (
            np.argpartition(free, -self.room)[-self.room :]
            if 0 < self.room < len(free)
            else np.arange(min(len(free), self.room))
        )
        top = top[free[top] > self.outside]
        chosen = as_items(np.concatenate([self.fixed, self.free[top]]))
        cutoff = float(free[top].min()) if len(top) == self.room > 0 else self.outside
        return float(scores[chosen].sum()) + (self.room - len(top)) * self.outside, chosen, cutoff
