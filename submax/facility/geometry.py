"""One similarity for all blocks of a table."""

from dataclasses import dataclass

import numpy as np

from submax.data.shards.row_block import RowBlock
from submax.facility.instance import FacilityInstance
from submax.passes.survey import Moments
from submax.similarity.demand import Demand
from submax.similarity.features import Cosine, Euclidean, FeatureSimilarity, GreatCircle, Rbf
from submax.similarity.places import unit_vectors
from submax.similarity.space import Space
from submax.support.arrays import Floats, Matrix


@dataclass(frozen=True, eq=False, repr=False)
class Geometry:
    template: FeatureSimilarity  # on a few rows, which set the centre and the unit of the arithmetic
    given: Matrix | None = None  # the rows that serve before any is chosen

    def features(self, values: Matrix) -> Matrix:
        return unit_vectors(values.astype(float)) if isinstance(self.template, GreatCircle) else values

    def instance(self, rows: RowBlock, items: Matrix | None = None) -> FacilityInstance:
        """The rows are served by themselves, or by these other rows."""
        similarity = self.template.on(self.features(rows.values))
        baseline = None if self.given is None else similarity.least_costs(self.features(self.given))
        if items is not None:
            similarity = similarity.with_items(self.features(items))
        return FacilityInstance(similarity, Demand(rows.weights, baseline))


def template_of(
    typical: Matrix, columns: Moments, height: int, metric: str, gamma: float | None, others: Floats
) -> FeatureSimilarity:
    """`others` are further values that it must be able to compare."""
    if metric == "haversine":
        sphere = GreatCircle(Space(unit_vectors(typical.astype(float)), 1))
        sphere.set_diameter(2 / sphere.space.length, 2 / sphere.space.length)
        return sphere
    largest = float(np.abs(np.concatenate([columns.low, columns.high, others.ravel()])).max())
    space = Space(typical, largest, metric == "cosine", more_rows=height)
    if metric == "cosine":
        return Cosine(space)
    if metric == "rbf":
        return Rbf(space, gamma or 1 / (float(columns.squares.sum()) / height or 1))
    plane = Euclidean(space)
    # The diagonal of the box around all rows, since their largest distance would take all pairs.
    diameter = float(np.linalg.norm(columns.high / space.length - columns.low / space.length)) * (1 + 1e-6)
    plane.set_diameter(diameter, diameter)
    return plane
