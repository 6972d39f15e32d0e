"""The spread in one sample, which is what algorithms see."""

import numpy as np

from submax.bounds.confidence import FAILURE, highest_mean
from submax.constraints.task import Numerics
from submax.data.rows import transposed
from submax.objectives.base import Objective
from submax.objectives.cascades.diffusion import Sample
from submax.objectives.cascades.tuning import TUNING
from submax.objectives.shapes import CoverageObjective


class SampledSpread(CoverageObjective):
    """`total` is the nodes' weight. A sample that has grown could have stopped at so many `sizes`."""

    name = "cascade"
    has_default_accuracy = False
    withheld = 0.0  # the most that any allowed set has beyond this objective's best, in the whole sets

    def __init__(self, whole: Objective, sample: Sample, total: float, sizes: int = 1) -> None:
        super().__init__(whole.labels, whole.report, **{**whole.parameters, "simulations": sample.size})
        self.total = total
        self.size = sample.size
        self._sizes = sizes
        unit = total / sample.size
        if sizes == 1:
            self.define(sample.by_node(), np.full(sample.size, unit))
        else:
            linear = np.multiply(unit, np.bincount(sample.lone, minlength=self.n), dtype=float)
            self.define(transposed(sample.sets), np.full(sample.sets.height, unit), linear)
        self.numerics = Numerics()
        self.ceiling = total

    @property
    def entries(self) -> float:
        entries = super().entries
        if not self.has_default_accuracy:
            return entries
        return max(entries * TUNING.default_effort_share, min(entries, TUNING.fewest_entries))

    def highest_value(self, estimate: float) -> float:
        """The 99.9% upper limit on the spread of a set that has no more than this in the sample."""
        return self.highest_at(estimate, self.size)

    def highest_at(self, estimate: float, size: int) -> float:
        """The same in a sample of that size."""
        return self.total * highest_mean((estimate + self.withheld) / self.total, size, FAILURE / self._sizes)
