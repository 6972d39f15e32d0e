"""Maximum coverage on sets in shards."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from submax.bounds.concave_counts import ConcaveCounts
from submax.bounds.relaxation import Relaxation
from submax.constraints.task import Numerics
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.set_system import SetSystem
from submax.data.shards.base import Layout
from submax.data.shards.row_block import RowBlock
from submax.data.shards.sets import BYTES_A_MEMBERSHIP, SetShards, numbered_elements
from submax.objectives.base import Objective
from submax.objectives.graphs.max_cover import MaxCover
from submax.objectives.sharded.base import Scorer, Sharded
from submax.passes.loading import Loading, Stretch, jobs_of
from submax.passes.runner import Runner
from submax.passes.scan import Scan
from submax.support.arrays import Floats, Items, Offsets

MOST_SMALL_BYTES = 2e6
FILE_BYTES_A_MEMBERSHIP = 4  # or more, unless the files are compressed


@dataclass(eq=False, repr=False)
class ElementPrices:
    """A set scores its elements' prices. One that is not among the ascending `keys` has the price 1."""

    keys: Offsets
    prices: Floats
    constant: float

    def __call__(self, rows: RowBlock) -> Floats:
        sets, keys = numbered_elements(rows)
        prices = np.ones(len(keys))
        _, here, there = np.intersect1d(keys, self.keys, assume_unique=True, return_indices=True)
        prices[here] = self.prices[there]
        return sets._replace(weights=prices[sets.columns]).row_sums()


class Covers:
    def on(self, rows: RowBlock) -> Objective:
        sets, _ = numbered_elements(rows)
        return MaxCover(SetSystem(Labels.counting(len(rows)), sets, Report({"format": "sets"})))

    def relaxation(self, rows: RowBlock, good: Items) -> Relaxation:
        sets, _ = numbered_elements(rows)
        return ConcaveCounts(sets, np.zeros(sets.height), np.ones(sets.width), np.array([0.0, 1, 1]), good)

    def scorer(self, rows: RowBlock, multipliers: Floats) -> Scorer:
        prices = np.clip(multipliers, 0, 1)
        is_cut = prices < 1
        return ElementPrices(numbered_elements(rows)[1][is_cut], prices[is_cut], float((1 - prices).sum()))


class ShardedCover(Sharded):
    shards: SetShards
    numerics = Numerics(integral=True)
    portable = Covers()
    sets: int | None = None  # once a pass has counted them

    def __init__(self, kind: Any, shards: SetShards, keywords: Mapping[str, Any]) -> None:
        super().__init__(kind, shards, keywords)
        self.parameters["closed"] = False

    @property
    def n(self) -> int:
        return super().n if self.sets is None else self.sets

    def obstacle(self) -> str | None:
        return "--given" if len(self.given) else super().obstacle()

    @property
    def memberships(self) -> float:
        """A guess, from the files' sizes."""
        return self.shards.size / FILE_BYTES_A_MEMBERSHIP

    @property
    def is_small(self) -> bool:
        return self.shards.size <= MOST_SMALL_BYTES and BYTES_A_MEMBERSHIP * self.memberships <= self.memory

    def scan(self, runner: Runner) -> Scan:
        return Scan(runner, Loading(Layout(), 0), jobs_of([Stretch(piece) for piece in self.shards.pieces]))
