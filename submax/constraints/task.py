"""An objective with its constraints: how many items, which must be in, and which must not."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from submax.errors import InputError, UsageError, excerpt
from submax.kernels.states.state import State
from submax.objectives.base import Objective
from submax.support.arrays import Items, as_items, flags_of, items_where
from submax.support.validation import whole_number


class Task(NamedTuple):
    objective: Objective
    k: int  # included items count, and it never exceeds what can be chosen
    included: Items
    excluded: Items
    candidates: Items  # ascending

    @classmethod
    def of(
        cls, objective: Objective, k: int, include: Iterable[Hashable] = (), exclude: Iterable[Hashable] = ()
    ) -> "Task":
        if not isinstance(objective, Objective):
            raise UsageError(f"Expected an objective such as submax.MaxCut(graph), not {excerpt(objective)}.")
        k = whole_number("k", k)
        included, excluded = objective.labels.find(include), objective.labels.find(exclude)
        both = included[flags_of(excluded, objective.n)[included]]
        if len(both):
            shown = excerpt(objective.labels.take(both)[0])
            raise InputError(f"The id {shown} is both included and excluded. Take it off one of the lists.")
        if len(included) > k:
            raise UsageError(f"k is {k}, and the {len(included)} included items count towards it. Raise k.")
        candidates = items_where(~flags_of(np.concatenate([included, excluded]), objective.n))
        k = min(k, len(included) + len(candidates))
        objective.check_size(k)
        return cls(objective, k, included, excluded, candidates)

    def working(self) -> tuple["Task", Items | None]:
        """The task that algorithms get. If that is on a stand-in, also which item each of its own is."""
        found = self.objective.stand_in(self.included, self.candidates, self.room)
        if found is None:
            return self, None
        included = as_items(np.searchsorted(found.items, self.included))
        excluded, candidates = (
            items_where(flags_of(each, self.objective.n)[found.items])
            for each in (self.excluded, self.candidates)
        )
        return Task(found.objective, self.k, included, excluded, candidates), found.items

    @property
    def room(self) -> int:
        """How many candidates may be chosen."""
        return self.k - len(self.included)

    def allows(self, items: Items) -> bool:
        chosen = flags_of(items, self.objective.n)
        return bool(len(items) <= self.k and chosen[self.included].all() and not chosen[self.excluded].any())

    def state(self, items: Items | None = None) -> State:
        """A state that holds the included items, and then these."""
        state = self.objective.state()
        state.extend(self.included)
        if items is not None:
            state.extend(items)
        return state
