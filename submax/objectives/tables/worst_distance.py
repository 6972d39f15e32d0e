"""k-center and max-min."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np

from submax.constraints.task import Numerics
from submax.data.preparation.prepare import SHORTEST_PATH, prepare
from submax.data.table_sources import EUCLIDEAN, metric_for
from submax.dispersion.spacing import gaps_in_order
from submax.errors import InputError, UsageError
from submax.facility.valuing import radii_in_order
from submax.families.base import Family
from submax.objectives.extras import take_extras
from submax.objectives.protocols import Bottleneck
from submax.objectives.tables.facility_assignments import FacilityAssignments
from submax.objectives.tables.source import keeps_settings
from submax.similarity.base import Similarity
from submax.similarity.demand import Demand
from submax.similarity.features import FeatureSimilarity
from submax.similarity.given import GivenDistances
from submax.similarity.metrics import DISTANCES, checked_radius, features_of, similarity_of
from submax.support.arrays import Floats, Items
from submax.support.memo import remembered
from submax.support.validation import one_of


class WorstDistance(FacilityAssignments, Bottleneck):
    """It has facility location's distances, given rows and assignments, and none of its algorithms."""

    submodular = False
    can_scan = False
    memory = 0.0
    similarity: Similarity

    def _take(self, data: Any, metric: str, missing: str | None, standardize: bool, **others: Any) -> None:
        one_of(f"metric for {self.name}", metric, DISTANCES + (SHORTEST_PATH,) * self.takes_networks)
        tables = prepare(data, metric, missing, standardize, serves_rows=True, **others)
        self.take_tables(tables, metric=metric, missing=missing, standardize=standardize)
        self.take_sample_size(None, 0)
        self._describe(tables, metric)
        similarity = similarity_of(tables.rows, metric, None, tables.candidates, tables.compared)
        self.parameters.update(similarity.parameters)
        if isinstance(similarity, FeatureSimilarity) and tables.given_rows:
            self._rows_baseline = similarity.least_costs(features_of(tables.given_rows, metric))
            self.demand = Demand(None, self._rows_baseline)
        self.define(similarity)

    def define(self, similarity: Any) -> None:
        super().define(similarity)
        self.numerics = Numerics(integral=similarity.whole)
        self.ceiling = similarity.top
        self.query_cost = 1

    @property
    def family(self) -> Family:
        raise UsageError(
            f"{self.name} is not submodular, and has no gains. Use auto, exact or farthest-first."
        )

    def evaluate(self, items: Items) -> float:
        return self.offset + self.net_value(items)


class KCenter(WorstDistance):
    """The largest distance from a row to its nearest member of S is the loss, and is made least.

    Args:
        data: An array, a DataFrame, a sparse matrix or a `Table`, with a row for each item.
        metric: "euclidean", "manhattan", "cosine", "correlation", "tanimoto" or "haversine"; "shortest-path"
            if `data` is a graph; or "distance" if `data` is that matrix, whose rows are served and whose
            columns are chosen. The default is as for `FacilityLocation`.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column mean 0 and variance 1.
        transpose: The columns are the items, and their names the ids.
        candidates: Another table, whose rows are the items that serve the rows of `data`.
        given: Ids that you have already. They serve rows, but do not count towards k.
        given_rows: The same, as the rows of another table.
        weights: On a network, only the nodes with a positive weight are served.
    """

    name = "k-center"
    summary = "the largest distance from a row to its closest member of S, made least"
    options = ("metric", "missing", "standardize", "transpose", "candidates", "given_rows", "weights")
    takes_networks = True

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        metric: str = EUCLIDEAN,
        missing: str | None = None,
        standardize: bool = False,
        transpose: bool = False,
        candidates: Any = None,
        given: Iterable[Hashable] | None = None,
        given_rows: Any = None,
        weights: Any = None,
    ) -> None:
        metric = metric_for(data, metric)
        if weights is not None and metric != SHORTEST_PATH:
            raise UsageError(
                "--weights does not apply to k-center on a table, where all rows count alike. Leave it out."
            )
        given = list(given) if isinstance(given, Iterator) else given
        self._take(
            data,
            metric,
            missing,
            standardize,
            transpose=transpose,
            candidates=candidates,
            given_rows=given_rows,
            weights=weights,
            given=given,
        )
        if self.report.facts.pop("total_weight", None):
            self.report.note("for k-center, all nodes with a positive weight count alike.")
        take_extras(self, given, None, None)

    @property
    def offset(self) -> float:
        return self.similarity.top

    def net_value(self, items: Items) -> float:
        return 0.0 - float(self.instance.costs(items).max())

    def gains_in_order(self, items: Items) -> Floats:
        return 0.0 - np.diff(radii_in_order(self.similarity, items, self.instance.baseline))


class MaxMin(WorstDistance):
    """The least distance between two members of S, or from one to a given row. S has k items, if it can.

    Args:
        data: An array, a DataFrame, a sparse matrix or a `Table`, with a row for each item.
        metric: As for `KCenter`. A matrix of distances must be square.
        radius: No two members may be this near, and no k is needed. That removes near-duplicates.
        missing: "drop" leaves out rows with a gap, and "mean" fills in the column's mean.
        standardize: Give each column mean 0 and variance 1.
        transpose: The columns are the items, and their names the ids.
        given: Ids that you have already. The members keep away from them too.
        given_rows: The same, as the rows of another table.
    """

    name = "max-min"
    summary = "the least distance between two members of S"
    options = ("metric", "radius", "missing", "standardize", "transpose", "given_rows")
    monotone = False

    @keeps_settings
    def __init__(
        self,
        data: Any,
        *,
        metric: str = EUCLIDEAN,
        radius: float | None = None,
        missing: str | None = None,
        standardize: bool = False,
        transpose: bool = False,
        given: Iterable[Hashable] | None = None,
        given_rows: Any = None,
    ) -> None:
        metric = metric_for(data, metric)
        self._take(data, metric, missing, standardize, transpose=transpose, given_rows=given_rows)
        if radius is not None:
            self.radius = self.parameters["radius"] = checked_radius(metric, radius)
        similarity = self.similarity
        if isinstance(similarity, GivenDistances) and not similarity.symmetric:
            if similarity.points != similarity.items:
                raise InputError("max-min compares the items with each other. Make the matrix square.")
            self.report.note("where the two ways between two items differ, the shorter counts.")
            matrix = np.minimum(similarity.matrix, similarity.matrix.T)
            self.define(GivenDistances(matrix, similarity.top, similarity.has_gaps))
        take_extras(self, given, None, None)

    @property
    def has_loss(self) -> bool:
        return False

    @property
    def offset(self) -> float:
        return 0.0

    def notices_on(self, items: Items) -> list[str]:
        return []

    def served(self, items: Items) -> Any:
        return None

    def gaps(self, items: Items, known: Floats | None = None) -> Floats:
        """Each item's distance from those before it. Whoever has just worked those out may hand them in."""
        return remembered(
            self.instance.gaps,
            items,
            lambda: gaps_in_order(self.instance, items) if known is None else known,
            4,
        )

    def net_value(self, items: Items) -> float:
        return float(self.gaps(items).min(initial=self.similarity.top))

    def gains_in_order(self, items: Items) -> Floats:
        return np.diff(np.minimum.accumulate(np.append(self.similarity.top, self.gaps(items))))
