"""The pass that a bound needs: every row gets a score under some prices, and the best come back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from submax.data.shards.row_block import RowBlock
from submax.passes.geometry import Geometry
from submax.passes.groups import strata_of
from submax.passes.runner import Hints
from submax.passes.top_rows import TopRows
from submax.similarity.near import Clients, near_pairs
from submax.support.arrays import Floats, Matrix, Offsets, as_items

PAIRS_AN_ENTRY = 0.5  # of a block


class Priced(NamedTuple):
    best: TopRows  # of each group. The keys are minus the scores


@dataclass(frozen=True, eq=False, repr=False)
class Pricing:
    scores: Callable[[RowBlock], Floats]
    passed_over: Offsets
    count: int

    def __call__(self, block: RowBlock, hints: Hints) -> Priced:
        at = np.flatnonzero(~block.among(self.passed_over))
        keys = -self.scores(block)[at]
        return Priced(TopRows.of(block, at, strata_of(block)[at], keys, self.count, hints.get("best")))


@dataclass(frozen=True, eq=False, repr=False)
class Savings:
    """At least what each row would save the clients, below their caps. `members` help to skip far pairs."""

    geometry: Geometry
    rows: RowBlock
    clients: Clients
    members: Matrix

    def __call__(self, block: RowBlock) -> Floats:
        offered = np.concatenate([self.members, block.values])
        similarity = replace(self.geometry, given=None).network(self.rows, offered).similarity
        items, first = as_items(np.arange(len(offered))), len(self.members)
        most = max(PAIRS_AN_ENTRY * block.entries, 100_000)
        pairs = near_pairs(
            similarity, self.clients, items, items[:first], most=most, lowest=True, lists_all=True
        )
        assert pairs.bonus is not None
        return (pairs.savings.row_sums() + pairs.bonus)[first:]
