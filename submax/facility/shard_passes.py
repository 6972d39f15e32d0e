"""Passes in which one set serves every row: to value it, to look around it, and to sample for a bound."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from submax.data.shards.row_block import RowBlock
from submax.facility.clients import Margins
from submax.facility.geometry import Geometry
from submax.facility.instance import FacilityInstance
from submax.facility.near import Clients, near_pairs
from submax.passes.chance import poisson, uniform
from submax.passes.groups import strata_of
from submax.passes.runner import Hints
from submax.passes.top_rows import TopRows
from submax.similarity.nearest import nearest_members
from submax.similarity.space import Rows, squared_norms
from submax.support.arrays import Floats, Items, Matrix, Offsets, as_items


class Exploration(NamedTuple):
    """What to gather for swaps: a sample that favours ill-served rows, and rows that could be members."""

    stream: int
    rate: float  # a row's chance is this, times its weight, times its cost plus the `usual` one
    usual: float
    means: Rows  # of each member's cluster
    near_each: int
    outlier_count: int
    barred: Offsets


class Drawing(NamedTuple):
    """The clients of a bound: each row is drawn `rate` times its stake, on average, or else for certain."""

    stream: int
    rate: float
    margins: Margins


class Draws(NamedTuple):
    rows: RowBlock
    caps: Floats
    counts: Offsets  # 0 for a row that is taken for certain
    light_stakes: float  # the sum over all other rows, drawn or not
    largest_light: float


class Served(NamedTuple):
    loss: float
    savings: Floats  # of each member, given those before it
    weights: Floats  # that each member serves
    sample: list[RowBlock] | None = None
    central: TopRows | None = None
    outliers: TopRows | None = None
    draws: list[Draws] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Serving:
    geometry: Geometry
    members: RowBlock
    exploration: Exploration | None = None
    drawing: Drawing | None = None

    def __call__(self, block: RowBlock, hints: Hints) -> Served:
        if len(self.members) == 0:
            return Served(self.geometry.instance(block).total(as_items()), np.zeros(0), np.zeros(0))
        instance = self.geometry.instance(block, self.members.values)
        members = as_items(np.arange(len(self.members)))
        loss, slots = instance.total(members), instance.slots(members)
        weights = np.bincount(slots + 1, block.weights, len(members) + 1)[1:].astype(float)
        served = Served(loss, instance.savings(members), weights)
        if self.exploration is not None:
            costs = instance.costs(members)
            served = served._replace(
                sample=[_sampled(self.exploration, block, costs)],
                central=self._central(self.exploration, block, instance, slots, hints),
                outliers=_outliers(self.exploration, block, costs, hints),
            )
        if self.drawing is not None:
            caps = self.drawing.margins.caps(instance.served(members, 2, quick=True).costs)
            served = served._replace(draws=[_drawn(self.drawing, block, caps)])
        return served

    def _central(
        self,
        exploration: Exploration,
        block: RowBlock,
        instance: FacilityInstance,
        slots: Items,
        hints: Hints,
    ) -> TopRows:
        """The rows nearest to the mean of their cluster. Those of its member's group compete apart."""
        at = np.flatnonzero((slots >= 0) & ~block.among(exploration.barred))
        vectors = instance.similarity.point_side(slice(None), quick=True).vectors
        offsets = exploration.means.vectors[slots]
        keys = squared_norms(np.subtract(vectors, offsets, out=offsets))[at].astype(float)
        strata = 2 * slots[at].astype(np.int64) + (strata_of(block)[at] == strata_of(self.members)[slots[at]])
        return TopRows.of(block, at, strata, keys, exploration.near_each, hints.get("central"))


def _sampled(exploration: Exploration, block: RowBlock, costs: Floats) -> RowBlock:
    weights = block.row_weights()
    chances = np.minimum(exploration.rate * weights * (costs + exploration.usual), 1)
    is_drawn = uniform(block.numbers, exploration.stream) < chances
    return replace(block[is_drawn], weights=weights[is_drawn] / chances[is_drawn])


def _outliers(exploration: Exploration, block: RowBlock, costs: Floats, hints: Hints) -> TopRows:
    """Small clusters lie near no mean. These are drawn by their weights and squared costs."""
    pull = block.row_weights() * np.square(costs / exploration.usual)
    at = np.flatnonzero((pull > 1e-200) & ~block.among(exploration.barred))
    keys = -np.log1p(-uniform(block.numbers[at], exploration.stream ^ 1)) / pull[at]
    strata = np.zeros(len(at), np.int64)
    return TopRows.of(block, at, strata, keys, exploration.outlier_count, hints.get("outliers"))


def _drawn(drawing: Drawing, block: RowBlock, caps: Floats) -> Draws:
    stakes = block.row_weights() * caps
    is_heavy = drawing.rate * stakes >= 1
    light = np.where(is_heavy, 0, stakes)
    counts = poisson(block.numbers, drawing.stream, drawing.rate * light)
    is_taken = is_heavy | (counts > 0)
    return Draws(block[is_taken], caps[is_taken], counts[is_taken], float(light.sum()), float(light.max()))


class Seated(NamedTuple):
    ids: list[Matrix]
    slots: list[Items]  # -1 where there is no member
    costs: list[Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Seating:
    """Each row's nearest among these."""

    geometry: Geometry
    members: Matrix

    def __call__(self, block: RowBlock, hints: Hints) -> Seated:
        ids = block.numbers if block.ids is None else block.ids
        if len(self.members) == 0:
            return Seated(
                [ids], [np.full(len(ids), -1, np.int32)], [np.full(len(ids), self.geometry.template.top)]
            )
        similarity = replace(self.geometry, given=None).instance(block, self.members).similarity
        slots, costs = nearest_members(similarity, as_items(np.arange(len(self.members))), 1)
        return Seated([ids], [slots], [costs[:, 0]])


@dataclass(frozen=True, eq=False, repr=False)
class Savings:
    """At least what each row would save the clients, below their caps. `members` help to skip far pairs."""

    geometry: Geometry
    rows: RowBlock
    clients: Clients
    members: Matrix

    def __call__(self, block: RowBlock) -> Floats:
        offered = np.concatenate([self.members, block.values])
        similarity = replace(self.geometry, given=None).instance(self.rows, offered).similarity
        items, first = as_items(np.arange(len(offered))), len(self.members)
        most = max(0.5 * block.entries, 100_000)
        pairs = near_pairs(
            similarity, self.clients, items, items[:first], most=most, lowest=True, lists_all=True
        )
        assert pairs.bonus is not None
        return (pairs.savings.row_sums() + pairs.bonus)[first:]
