"""A weighted sum of several families."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.bounds.sums import Joined, Part, gains_given
from submax.families.base import Family
from submax.kernels.states.delegating import Combined
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items, as_items


class Summand(NamedTuple):
    """Item i of the sum is item `item_map[i]` of the family. None says that they are in the same order."""

    weight: float
    family: Family
    item_map: Items | None
    offset: float  # what its values have over its net values
    empty_value: float


@dataclass(eq=False, repr=False)
class Sum(Family):
    """Its net values are its values. It has two terms or more, and the first is in the sum's own order."""

    terms: list[Summand]
    bonus: Floats | None

    def state(self) -> State:
        first, *others = self.terms
        state = first.family.state()
        weight = first.weight
        bonus = self.bonus
        for term in others:
            item_map = as_items(np.arange(state.n)) if term.item_map is None else term.item_map
            state = Combined(state, weight, term.family.state(), term.weight, item_map, bonus)
            weight = 1.0
            bonus = None
        return state

    @property
    def gain_cost(self) -> float:
        return sum(term.family.gain_cost for term in self.terms)

    def move_cost(self, size: int) -> float:
        return sum(term.family.move_cost(size) for term in self.terms)

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        parts = []
        constant = 0.0
        linear = np.zeros(len(shortlist.items)) if self.bonus is None else self.bonus[shortlist.items]
        for weight, family, item_map, offset, empty_value in self.terms:
            if not weight:
                continue
            own, places = (shortlist, None) if item_map is None else shortlist.renamed(item_map)
            own_good = good if places is None else places[good]
            if relaxation := family.relaxation_as_term(own, own_good, work / len(self.terms)):
                parts.append(Part(weight, relaxation, places))
                constant += weight * offset
            else:
                added, gains = gains_given(family.state(), own, own.allowed.included)
                constant += weight * (empty_value + added)
                linear += weight * (gains if places is None else gains[places])
        return Joined(parts, constant, linear) if parts else None
