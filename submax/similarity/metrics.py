"""From a table and the name of a metric to a similarity."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from submax.data.networks.nodes import nodes_of
from submax.data.preparation.places import coordinates
from submax.data.preparation.prepare import SHORTEST_PATH
from submax.data.rows import dense, is_sparse
from submax.data.table import Table
from submax.errors import InputError, UsageError
from submax.similarity.base import Similarity
from submax.similarity.diameter import largest_distance, largest_distance_across
from submax.similarity.features import (
    Correlation,
    Cosine,
    Euclidean,
    FeatureSimilarity,
    GreatCircle,
    Rbf,
    Tanimoto,
)
from submax.similarity.given import GivenDistances, GivenSimilarity
from submax.similarity.paths import PathLengths, is_worth_holding
from submax.similarity.places import unit_vectors
from submax.similarity.size import is_small_table
from submax.similarity.space import Space
from submax.support.arrays import Floats
from submax.support.memory import allowance, require_room
from submax.support.validation import check_scale, number_in, one_of

IN_MEMORY = ("manhattan", "correlation", "tanimoto")  # that passes over shards do not have
METRICS = ("euclidean", "cosine", "rbf", "haversine", *IN_MEMORY, "similarity", "distance")
DISTANCES = tuple(each for each in METRICS if each not in ("rbf", "similarity"))
GIVEN = ("similarity", "distance")
MOST_DIAMETER_WORK = 5e8  # on a large table
NO_ROUTE = 1e308
MOST_ROUNDING = 2e-6


def checked_metric(metric: str, gamma: float | None, metrics: Sequence[str] = METRICS) -> float | None:
    one_of("metric", metric, metrics)
    return checked_gamma(metric, gamma, ("rbf",))


def checked_gamma(metric: str, gamma: float | None, takes_gamma: tuple[str, ...]) -> float | None:
    if gamma is not None and metric not in takes_gamma:
        raise UsageError(
            f"--gamma does not apply to the metric {metric}. Leave it out, or pass --metric rbf."
        )
    return None if gamma is None else number_in("--gamma", gamma, 0, math.inf)


def checked_radius(metric: str, radius: float) -> float:
    radius = number_in("--radius", radius, 0, math.inf, "[)")
    if metric == "tanimoto" and radius > 1:
        raise UsageError("Tanimoto distances lie from 0 to 1. Pass a smaller --radius, or another --metric.")
    return radius


def space_of(table: Table, unit: bool = False, others: Sequence[Table] = ()) -> Space:
    """Dense unless the table is sparse and large. The `others` will be put in the same frame."""
    values = table.values
    largest = max(abs(end) for each in (table, *others) for end in each.extremes)
    entries = math.prod(values.shape)
    if is_sparse(values) and not (entries > 30 * values.nnz and entries > 1e6):
        require_room(20 * entries, "Comparing the rows", "Use fewer rows or columns.")
        values = values.toarray()
    return Space(values, largest, unit)


def space_for(table: Table, metric: str, others: Sequence[Table] = ()) -> Space:
    if metric not in IN_MEMORY:
        return space_of(table, metric == "cosine", others)
    from submax.similarity.other_spaces import Bits, Centred, CityBlock

    if metric == "tanimoto":
        for each in table, *others:
            _require_bits(each)
        return Bits(table.values)
    require_room(20 * math.prod(table.values.shape), "Comparing the rows", "Use fewer rows or columns.")
    if metric == "correlation":
        return Centred(table.values)
    return CityBlock(table.values, max(abs(end) for each in (table, *others) for end in each.extremes))


def _require_bits(table: Table) -> None:
    values = table.values
    entries = values.data if is_sparse(values) else values
    if (
        min(table.extremes) < 0
        or max(table.extremes) > 1
        or (values.dtype.kind == "f" and (entries % 1).any())
    ):
        where, value = table.first_where(lambda some: (some != 0) & (some != 1))
        raise InputError(
            f"{where}: the value is {value:g}, and tanimoto takes 0 and 1. "
            "Unpack the bits, leave the column out, or use cosine."
        )


def given_matrix(table: Table, metric: str, signed: bool = False) -> Floats:
    values = table.values
    require_room(
        12 * math.prod(values.shape), "The matrix", "Pass the features, or a sparse similarity matrix."
    )
    matrix = np.array(dense(values), float, order="C")
    low, high = table.extremes
    if low < 0 and not signed:
        # 1 − cosine leaves −2e-16 on the diagonal, or −2e-7 in float32.
        least = -min(MOST_ROUNDING, max(high, 0) / 1000)
        if low < least:
            where, value = table.first_where(lambda entries: entries < least)
            raise InputError(
                f"{where}: the value is {value:g}. A {metric} cannot be negative. "
                + "For no route, write inf. " * (metric == "distance")
                + "If the rows are features, choose another --metric."
            )
        np.maximum(matrix, 0, out=matrix)
    return matrix


def similarity_of(
    table: Table,
    metric: str,
    gamma: float | None,
    candidates: Table | None = None,
    others: Sequence[Table] = (),
    memory: float | None = None,
) -> Similarity:
    """The items are the rows of `candidates`, if there are any. `others` may be compared later."""
    similarity: Similarity
    if metric == "similarity":
        similarity = GivenSimilarity(given_matrix(table, metric))
    elif metric == "distance":
        if is_sparse(table.values):
            table.report.note("an entry that the sparse matrix leaves out counts as a distance of 0.")
        similarity = _given_distances(given_matrix(table, "distance"), table.extremes[1])
    elif metric == SHORTEST_PATH:
        similarity = _on_network(table, candidates or table, allowance(None) if memory is None else memory)
    else:
        similarity = _on_features(table, metric, gamma, [*others, candidates] if candidates else others)
        if candidates:
            similarity = similarity.with_items(features_of(candidates, metric))
        if isinstance(similarity, Euclidean):
            _find_diameter(similarity, table)
    check_scale(similarity.top, similarity.points * similarity.items, "numbers")
    return similarity


def _on_network(served: Table, sites: Table, memory: float) -> Similarity:
    network = served.network
    assert network is not None
    points, items = nodes_of(served), nodes_of(sites)
    if is_worth_holding(network, len(points), len(items), memory):
        matrix = network.matrix(items, points)
        return _given_distances(matrix, float(matrix.max()))
    paths = PathLengths(network, points, items)
    served.report.note(rough_diameter_notice(paths.top))
    return paths


def _given_distances(matrix: Floats, top: float) -> GivenDistances:
    # Routing engines also write the largest float for "no route".
    if top >= NO_ROUTE:
        # Then giving one more row a route outweighs any distances.
        top = len(matrix) * float(matrix.max(initial=0, where=matrix < NO_ROUTE) or 1) * 2
        matrix[matrix >= NO_ROUTE] = top
        return GivenDistances(matrix, top, has_gaps=True)
    return GivenDistances(matrix, top)


def features_of(table: Table, metric: str) -> Any:
    return unit_vectors(coordinates(table)[0]) if metric == "haversine" else table.values


def _on_features(
    table: Table, metric: str, gamma: float | None, others: Sequence[Table]
) -> FeatureSimilarity:
    if metric == "haversine":
        return GreatCircle(Space(features_of(table, metric), 1))
    space = space_for(table, metric, others)
    if metric == "rbf":
        return Rbf(space, gamma)
    kinds: dict[str, Callable[[Space], FeatureSimilarity]] = {
        "cosine": Cosine,
        "correlation": Correlation,
        "tanimoto": Tanimoto,
    }
    return kinds.get(metric, Euclidean)(space)


def _find_diameter(similarity: Euclidean, table: Table) -> None:
    space = similarity.space
    squares = similarity.space.squared_norms()
    is_small = is_small_table(similarity.points, similarity.items, space.entry_cost)
    work = math.inf if is_small else MOST_DIAMETER_WORK
    radius = math.sqrt(squares.max())
    if similarity.item_space is None:
        diameter, exact = largest_distance(space, squares, work)
    else:
        other = math.sqrt(similarity.item_space.squared_norms().max())
        diameter, exact = largest_distance_across(
            space, similarity.item_space, (radius + other) * (1 + 1e-12), work
        )
        radius = max(radius, other)
    similarity.set_diameter(diameter, radius)
    if not exact:
        table.report.note(rough_diameter_notice(similarity.top))


def widen_to(similarity: FeatureSimilarity, values: Any) -> None:
    """Let the largest distance take in these further rows."""
    if not isinstance(similarity, Euclidean):
        return
    space, other = similarity.space, similarity.space.beside(values)
    radius = math.sqrt(max(space.squared_norms().max(), other.squared_norms().max()))
    across = largest_distance_across(space, other, 2 * radius * (1 + 1e-12), math.inf)[0]
    among = largest_distance(other, other.squared_norms(), math.inf)[0]
    own = math.sqrt(similarity.keys_of(np.array([similarity.top]))[0])
    if max(across, among) > own:
        similarity.set_diameter(max(across, among), radius)


def rough_diameter_notice(top: float) -> str:
    return (
        f"the largest distance would take too long to find, so the value uses {top:.6g}, an upper bound on "
        "it. That changes neither the choice nor the loss."
    )
