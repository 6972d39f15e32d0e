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


def stratified(means: Floats, order: Items, stream: int) -> Offsets:
    """How often each row is drawn, which is about its mean.

    The rows, in this order, are cut into strata of equal total, and each stratum has one independent draw.
    """
    ends = np.cumsum(means[order])
    count = math.ceil(ends[-1]) if len(ends) else 0
    if count == 0:
        return np.zeros(len(means), np.int64)
    strata = np.arange(count)
    lots = np.minimum((strata + uniform(strata, stream)) * (ends[-1] / count), np.nextafter(ends[-1], 0))
    return np.bincount(order[np.searchsorted(ends, lots, "right")], minlength=len(means))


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

    def __call__(
        self, instance: FacilityInstance, members: Items, numbers: Offsets, order: Items | None = None
    ) -> Sample:
        """With an `order` of all points, the sample is stratified along it."""
        weights = instance.weights
        least = weights * self.cluster_rates[instance.slots(members)]
        chances = chances_at(self.weight_rate, weights)
        chances += chances_at(self.cost_rate, weights * instance.costs(members))
        chances = np.minimum(np.maximum(chances, least), 1)
        if order is None:
            return Sample.of(weights, chances, uniform(numbers, self.stream))
        counts = np.where(chances < 1, stratified(np.where(chances < 1, chances, 0), order, self.stream), 1)
        points = items_where(counts > 0)
        return Sample(points, counts[points] * weights[points] / chances[points], chances[points])
