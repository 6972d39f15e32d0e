"""Drawing rows by their weights and costs. A row's fate depends on its number, and not on who reads it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.facility.instance import FacilityInstance
from submax.passes.chance import uniform
from submax.support.arrays import Floats, Items, Offsets, items_where


def rate_for(count: float, masses: Floats, multiplicity: Floats | float = 1.0) -> float:
    """The rate at which `chances_at` draws about `count` rows. Those that are certain count only once.

    Each of the masses is the total of `multiplicity` like rows.
    """
    rows = np.where(masses > 0, multiplicity, 0)
    rate = 0.0
    while count < rows.sum():
        is_light = rate * masses < rows
        higher = float((count - rows.sum(where=~is_light)) / masses.sum(where=is_light))
        if higher <= 1.01 * rate:
            return rate
        rate = higher
    return math.inf


def chances_at(rate: float, masses: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.minimum(rate * masses, 1) if rate < math.inf else (masses > 0).astype(float)


class Sample(NamedTuple):
    points: Items
    weights: Floats  # each point's own, divided by its chance
    chances: Floats

    @classmethod
    def of(cls, weights: Floats, chances: Floats, lots: Floats) -> "Sample":
        """The `lots` are uniform in [0, 1)."""
        points = items_where(lots < chances)
        return cls(points, weights[points] / chances[points], chances[points])


@dataclass(frozen=True)
class SampleDraw:
    """Half of the sample goes by weight, and half by weight times cost, so that it holds the far rows.

    Each member's cluster also has a rate of its own, lest a small one go unseen, and lose its member.
    """

    stream: int
    weight_rate: float
    cost_rate: float
    cluster_rates: Floats  # for each member, and then 0 for the points of the given items

    def __call__(self, instance: FacilityInstance, members: Items, numbers: Offsets) -> Sample:
        weights = instance.weights
        least = weights * self.cluster_rates[instance.slots(members)]
        chances = chances_at(self.weight_rate, weights)
        chances += chances_at(self.cost_rate, weights * instance.costs(members))
        return Sample.of(weights, np.minimum(np.maximum(chances, least), 1), uniform(numbers, self.stream))
