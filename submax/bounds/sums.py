"""The relaxation of a weighted sum: its terms' relaxations, side by side."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.shortlist import Shortlist
from submax.kernels.states.state import State
from submax.support.arrays import Floats, Items


class Part(NamedTuple):
    """Position i of the sum's shortlist is `places[i]` of this term's."""

    weight: float
    relaxation: Relaxation
    places: Items | None = None


class Joined(Relaxation):
    """The parts, plus a `constant` and a `linear` term on the shortlist. Every weight is positive."""

    def __init__(self, parts: Sequence[Part], constant: float, linear: Floats) -> None:
        self.parts = parts
        self.constant = constant
        self.linear = linear
        inner = [part.relaxation for part in parts]
        ends = accumulate((len(each.start) for each in inner), initial=0)
        self.spans = [slice(first, end) for first, end in pairwise(ends)]
        self.start = np.concatenate([each.start for each in inner])
        self.low = np.concatenate([np.broadcast_to(each.low, len(each.start)) for each in inner])
        self.high = np.concatenate([np.broadcast_to(each.high, len(each.start)) for each in inner])
        # Slopes grow with the weight, and the multipliers should move no further for that.
        self.scale = np.concatenate([part.relaxation.scale / part.weight for part in parts])
        self.work = sum(each.work for each in inner)

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        constant = self.constant
        profits = self.linear.copy()
        for (weight, relaxation, places), span in zip(self.parts, self.spans, strict=True):
            own_constant, own_profits = relaxation.linearised(multipliers[span])
            constant += weight * own_constant
            profits += weight * (own_profits if places is None else own_profits[places])
        return constant, profits

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        slopes = [
            weight * relaxation.slopes(multipliers[span], chosen if places is None else places[chosen])
            for (weight, relaxation, places), span in zip(self.parts, self.spans, strict=True)
        ]
        return np.concatenate(slopes)


def gains_given(state: State, shortlist: Shortlist, members: Items) -> tuple[float, Floats]:
    """What these positions add to the state, which then holds them, and what each other one would add."""
    items = shortlist.items[members]
    # The state of a user's function does not keep its value.
    added = float(state.sequence_gains(items[~state.holds(items)]).sum())
    state.extend(items)
    outside = ~state.holds(shortlist.items)
    gains = np.zeros(len(outside))
    gains[outside] = state.gains(shortlist.items[outside])
    return added, gains


class MixedGains(Relaxation):
    """For a monotone function that starts from 0. Its one multiplier mixes two bounds.

    One is from the gains given the included items, and the other from those given the good set.
    """

    def __init__(self, empty: State, shortlist: Shortlist, good: Items) -> None:
        self.constant, self.profits = gains_given(empty, shortlist, shortlist.allowed.included)
        self.rise, profits = gains_given(empty, shortlist, good)
        self.changes = profits - self.profits
        self.start = np.zeros(1)
        self.low = 0.0
        self.high = 1.0
        self.scale = np.array([1 / self.rise if self.rise > 0 else 0.0])
        self.work = 60_000 + 20 * len(profits)

    def linearised(self, multipliers: Floats) -> tuple[float, Floats]:
        share = float(multipliers[0])
        return self.constant + share * self.rise, self.profits + share * self.changes

    def slopes(self, multipliers: Floats, chosen: Items) -> Floats:
        return np.array([self.rise + self.changes[chosen].sum()])
