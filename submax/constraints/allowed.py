"""The sets that may be chosen."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from submax.data.labels import Labels
from submax.errors import InputError, UsageError, excerpt
from submax.kernels.search.lazy import LazyGreedy
from submax.kernels.states.state import State
from submax.support.arrays import Flags, Floats, Items, Matrix, as_items, flags_of, items_where, top_sum
from submax.support.validation import whole_number


class Best(NamedTuple):
    """The best allowed set under some scores."""

    total: float
    chosen: Items
    cutoff: float  # what the score of one more item would have to beat


class Rows(NamedTuple):
    """A vector x of zeros and ones is allowed if `least` ≤ `matrix` x ≤ `most`, and x holds `fixed`."""

    matrix: Matrix
    least: Floats
    most: Floats
    fixed: Flags


class Allowed(NamedTuple):
    """At most `k` of `n` items, with all of `included` and none of `excluded`.

    Greedy asks it to `grow` a set, polish what it `allows`, bounds for the `best_under` scores, and exact
    solving for its `rows`.
    """

    n: int
    k: int  # included items count, and it never exceeds what can be chosen
    included: Items
    excluded: Items
    candidates: Items  # all others, ascending

    @classmethod
    def of(
        cls, labels: Labels, k: int, include: Iterable[Hashable] = (), exclude: Iterable[Hashable] = ()
    ) -> "Allowed":
        n, k = len(labels), whole_number("k", k)
        included, excluded = labels.find(include), labels.find(exclude)
        both = included[flags_of(excluded, n)[included]]
        if len(both):
            shown = excerpt(labels.take(both)[0])
            raise InputError(f"The id {shown} is both included and excluded. Take it off one of the lists.")
        if len(included) > k:
            raise UsageError(f"k is {k}, and the {len(included)} included items count towards it. Raise k.")
        candidates = items_where(~flags_of(np.concatenate([included, excluded]), n))
        return cls(n, min(k, len(included) + len(candidates)), included, excluded, candidates)

    def beside(self, given: Items, are_carried: bool) -> "Allowed":
        """With items that cannot be chosen again. Carried ones are in every set, and add to k."""
        is_given = flags_of(given, self.n)
        candidates = self.candidates[~is_given[self.candidates]]
        included, excluded = self.included, self.excluded[~is_given[self.excluded]]
        if are_carried:
            included = np.concatenate([given, included])
        else:
            excluded = np.concatenate([excluded, given])
        return Allowed(
            self.n, len(included) + min(self.room, len(candidates)), included, excluded, candidates
        )

    @property
    def room(self) -> int:
        """How many candidates may be chosen."""
        return self.k - len(self.included)

    def choosable(self) -> Items:
        """The included items and the candidates, ascending."""
        return items_where(~flags_of(self.excluded, self.n))

    def among(self, items: Items) -> "Allowed":
        """The same on these ascending items, numbered from 0. They must hold the included ones."""
        included = as_items(np.searchsorted(items, self.included))
        excluded = flags_of(self.excluded, self.n)[items]
        candidates = items_where(~(excluded | flags_of(included, len(items))))
        return Allowed(len(items), self.k, included, items_where(excluded), candidates)

    def allows(self, items: Items) -> bool:
        chosen = flags_of(items, self.n)
        return bool(len(items) <= self.k and chosen[self.included].all() and not chosen[self.excluded].any())

    def grow(self, state: State, items: Items, most_steps: int = 2**62) -> int:
        """Add the best of the items to the state, while one gains and is allowed. Return the gains asked."""
        asked, _ = LazyGreedy(state, items, state.gains(items), 0).advance(self.k, most_steps)
        return asked

    def topped_up(self, items: Items, random: "np.random.Generator | None" = None) -> Items:
        """An allowed set with its free places filled: by the first candidates, or by random ones."""
        if len(items) >= self.k:
            return items
        spare = self.candidates[~flags_of(items, self.n)[self.candidates]]
        count = self.k - len(items)
        added = spare[:count] if random is None else random.choice(spare, count, replace=False)
        return as_items(np.concatenate([items, added]))

    def most_added(self, scores: Floats) -> float:
        """The most that candidates can add to the included items, given a score for each candidate."""
        return top_sum(scores, self.room)

    def best_under(self, scores: Floats, outside: float = 0) -> Best:
        """`scores` are of all items. A place may also go to an item from elsewhere that scores `outside`."""
        room = self.room
        free = scores if len(self.candidates) == self.n else scores[self.candidates]
        top = free.argpartition(-room)[-room:] if 0 < room < len(free) else np.arange(min(len(free), room))
        leading = free[top]
        cutoff = max(float(leading.min()), outside) if len(top) == room > 0 else outside
        chosen = self.candidates[top if cutoff > outside else top[leading > outside]]
        spare = room - len(chosen)
        if len(self.included):
            chosen = np.concatenate([np.sort(self.included), chosen])
        return Best(float(scores[chosen].sum()) + spare * outside, chosen, cutoff)

    def rows(self, full: bool) -> Rows:
        """With `full`, for the sets that leave no room."""
        size = np.array([self.k], float)
        return Rows(np.ones((1, self.n)), size * full, size, flags_of(self.included, self.n))
