"""The pass that a bound needs: every row gets a score under some prices, and the best come back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.data.shards.row_block import RowBlock
from submax.passes.groups import strata_of
from submax.passes.runner import Hints
from submax.passes.top_rows import TopRows
from submax.support.arrays import Floats, Offsets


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
