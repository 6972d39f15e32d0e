"""The items that could matter to the best set."""

from typing import NamedTuple

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.best import Best
from submax.support.arrays import Floats, Items, as_items, flags_of, items_where

# An item whose gain alone is below this share of a good set's last gain is unlikely to be in the best.
PROMISING_SHARE = 0.7


class Shortlist(NamedTuple):
    """Bounds and polish work on the ascending `items` alone. `allowed` speaks of positions in them."""

    items: Items
    allowed: Allowed
    outside: float  # no other candidate gains more than this, even alone; at least 0

    @classmethod
    def of(cls, allowed: Allowed, alone: Floats, good: Items, last_gain: float) -> "Shortlist":
        """`alone` has the candidates' gains beside the included items alone."""
        if not allowed.is_plain:
            # A poor item may be cheap, or the best of its group.
            return cls(allowed.choosable(), allowed.among(allowed.choosable()), 0.0)
        kept = flags_of(np.concatenate([allowed.included, good]), allowed.n)
        promising = (alone > PROMISING_SHARE * last_gain) | kept[allowed.candidates]
        kept[allowed.candidates[promising]] = True
        items = items_where(kept)
        return cls(items, allowed.among(items), float(alone.max(initial=0, where=~promising)))

    def renamed(self, item_map: Items) -> tuple["Shortlist", Items]:
        """The same where item i is called `item_map[i]`, and the place there of each position here."""
        items = np.sort(item_map[self.items])
        allowed = self.allowed
        places = as_items(np.searchsorted(items, item_map[self.items]))
        moved = allowed._replace(
            included=places[allowed.included],
            excluded=np.sort(places[allowed.excluded]),
            candidates=np.sort(places[allowed.candidates]),
            limits=allowed.limits and allowed.limits.among(as_items(np.argsort(places))),
        )
        return Shortlist(items, moved, self.outside), places

    def best_under(self, profits: Floats) -> Best:
        return self.allowed.best_under(profits, self.outside)
