"""Feature-based selection: much of every feature."""

from typing import Any

import numpy as np

from submax.arrays import Items
from submax.data.rows import rows_from_matrix
from submax.errors import UsageError
from submax.objectives.families import ConcaveObjective
from submax.objectives.tabular import TABLE_OPTIONS, TableObjective


class FeatureBased(TableObjective, ConcaveObjective):
    """The sum over columns of the square root of their total over S. No value may be negative."""

    name = "feature-based"
    summary = "sum over columns of sqrt(their total over S)"
    options = TABLE_OPTIONS

    def __init__(
        self,
        data: Any,
        *,
        missing: str | None = None,
        standardize: bool = False,
        sample: int | None = None,
        instance_seed: int = 0,
    ) -> None:
        if standardize:
            raise UsageError(
                "--standardize makes values negative, which feature-based cannot take. Leave it out."
            )
        table = self.open_table(data, None, missing, False, sample, instance_seed)
        table.require_non_negative(
            "feature-based takes no negative values. Shift them, or use facility-location."
        )
        loads = rows_from_matrix(table.values, "The table")
        self.define(loads, np.full(loads.width, 0.5), outside_only=False)

    def narrow_to(self, items: Items) -> None:
        self.define(self.loads.take(items), self.exponents, outside_only=False)
