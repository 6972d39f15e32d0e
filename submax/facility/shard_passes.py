"""What a worker does with one block of the shards. Each runs a step of the method on the block's rows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from submax.data.shards.row_block import RowBlock
from submax.facility.geometry import Geometry
from submax.facility.instance import FacilityInstance
from submax.facility.near import Clients, near_pairs
from submax.passes.groups import strata_of
from submax.passes.runner import Hints
from submax.passes.top_rows import TopRows
from submax.similarity.search.nearest import nearest_members
from submax.similarity.space import squared_norms
from submax.support.arrays import Floats, Items, Matrix, Offsets, as_items


class Centres(NamedTuple):
    """Asks for the `size` rows of each cluster that lie nearest to its mean, and are not `barred`."""

    means: Matrix
    size: int
    barred: Offsets


class Totals(NamedTuple):
    loss: float
    savings: Floats  # of each member, given those before it
    weights: Floats  # that each member serves
    drawn: list[tuple[RowBlock, Any]] | None = None  # for each block, the rows and the draw's result
    central: TopRows | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Valuation:
    """Values the members. A draw, and the search for central rows, share its distances."""

    geometry: Geometry
    members: RowBlock
    draw: Callable[[FacilityInstance, Items, Offsets], Any] | None = None
    centres: Centres | None = None

    def __call__(self, block: RowBlock, hints: Hints) -> Totals:
        members = as_items(np.arange(len(self.members)))
        if len(members) == 0:
            return Totals(self.geometry.instance(block).total(members), np.zeros(0), np.zeros(0))
        instance = self.geometry.instance(block, self.members.values)
        totals = Totals(instance.total(members), instance.savings(members), instance.served(members))
        if self.draw is not None:
            drawn = self.draw(instance, members, block.numbers)
            totals = totals._replace(drawn=[(block[drawn.points], drawn)])
        if self.centres is not None:
            totals = totals._replace(central=self._central(self.centres, block, instance, members, hints))
        return totals

    def _central(
        self, centres: Centres, block: RowBlock, instance: FacilityInstance, members: Items, hints: Hints
    ) -> TopRows:
        """The rows of a member's own group compete apart, since a quota may allow no others."""
        slots = instance.slots(members)
        at = np.flatnonzero((slots >= 0) & ~block.among(centres.barred))
        vectors = instance.similarity.point_side(slice(None), quick=True).vectors
        offsets = centres.means[slots]
        keys = squared_norms(np.subtract(vectors, offsets, out=offsets))[at].astype(float)
        strata = 2 * slots[at].astype(np.int64) + (strata_of(block)[at] == strata_of(self.members)[slots[at]])
        return TopRows.of(block, at, strata, keys, centres.size, hints.get("central"))


@dataclass(frozen=True, eq=False, repr=False)
class Savings:
    """At least what each row would save the clients, below their caps. `members` help to skip far pairs."""

    geometry: Geometry
    rows: RowBlock  # of the clients
    clients: Clients
    members: Matrix

    def __call__(self, block: RowBlock) -> Floats:
        offered = np.concatenate([self.members, block.values])
        similarity = replace(self.geometry, given=None).instance(self.rows, offered).similarity
        items = as_items(np.arange(len(offered)))
        first = len(self.members)
        most = max(block.entries / 2, 100_000)
        pairs = near_pairs(
            similarity, self.clients, items, items[:first], most=most, lowest=True, lists_all=True
        )
        assert pairs.bonus is not None
        return (pairs.savings.row_sums() + pairs.bonus)[first:]


class Assigned(NamedTuple):
    ids: list[Matrix]
    slots: list[Items]  # -1 where there is no member
    costs: list[Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Assigning:
    """Each row's nearest among these."""

    geometry: Geometry
    members: Matrix

    def __call__(self, block: RowBlock, hints: Hints) -> Assigned:
        ids = block.numbers if block.ids is None else block.ids
        if len(self.members) == 0:
            nowhere = np.full(len(ids), -1, np.int32)
            return Assigned([ids], [nowhere], [np.full(len(ids), self.geometry.template.top)])
        similarity = replace(self.geometry, given=None).instance(block, self.members).similarity
        slots, costs = nearest_members(similarity, as_items(np.arange(len(self.members))), 1)
        return Assigned([ids], [slots], [costs[:, 0]])
