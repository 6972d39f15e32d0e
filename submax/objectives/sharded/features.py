"""Feature-based selection on a table in shards."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.bounds.tangents import Tangents
from submax.data.rows import rows_from_matrix
from submax.data.shards.row_block import RowBlock, united
from submax.data.shards.tables import TableShards
from submax.objectives.base import Objective
from submax.objectives.sharded.base import Scorer, Valued
from submax.objectives.sharded.tables import ShardedTable
from submax.objectives.tables.feature_based import FeatureBased, refuse_negative, refuse_standardizing
from submax.support.arrays import Floats, Items, as_items, without


@dataclass(eq=False, repr=False)
class RootTangents:
    """A tangent to each column's square root, by its intercept. `Tangents` explains the scores."""

    intercepts: Floats
    constant: float

    def __call__(self, rows: RowBlock) -> Floats:
        intercepts = self.intercepts
        slopes = np.divide(0.25, intercepts, out=np.zeros(len(intercepts)), where=intercepts > 1e-140)
        contacts = np.where(slopes > 0, np.square(2 * intercepts), 0)
        scores: Floats = np.einsum("ij,j->i", rows.values, slopes)
        at, columns = np.nonzero(rows.values > contacts)
        beyond = rows.values[at, columns].astype(float)
        excess = beyond * slopes[columns] - np.maximum(np.sqrt(beyond) - intercepts[columns], 0)
        # Rounding in the difference must not lower a score.
        return scores * (1 + 1e-13) - np.bincount(at, excess, len(scores))


class Roots:
    def on(self, rows: RowBlock) -> Objective:
        return FeatureBased(rows.values)

    def relaxation(self, rows: RowBlock, good: Items) -> Relaxation:
        loads = rows_from_matrix(rows.values, "The table")
        return Tangents(loads, np.full(loads.width, 0.5), False, as_items(np.arange(len(rows))), good)

    def scorer(self, rows: RowBlock, multipliers: Floats) -> Scorer:
        intercepts = np.zeros(rows.values.shape[1])
        intercepts[rows.values.any(0)] = multipliers
        return RootTangents(intercepts, float(intercepts.sum()))


class ShardedFeatures(ShardedTable):
    streamed = ("memory", "missing", "instance_seed")
    checks = (refuse_negative,)
    portable = Roots()

    def __init__(self, kind: Any, shards: TableShards, keywords: Mapping[str, Any]) -> None:
        refuse_standardizing(keywords.get("standardize", False))
        super().__init__(kind, shards, keywords)

    def valued(self, ids: Iterable[Hashable]) -> Valued | None:
        if self.is_small or self.obstacle():
            return None
        numbers = self.numbers_of(ids)
        with self.runner() as runner:
            scan, found = self.surveyed(runner, self.survey(numbers))
        rows = scan.loading.prepared(united(*found.wanted))
        chosen, given_members = (rows.places(each) for each in (without(numbers, self.given), self.given))
        if len(rows) == 0:
            return Valued(rows, 0.0, np.zeros(0), 0.0)
        return Valued.of(self.portable.on(rows), rows, chosen, given_members)
