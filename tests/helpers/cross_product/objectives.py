"""Every kind of objective: its input, its flags and its formula."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cross_product import formulas

MOST_CASCADE_ARCS = 6  # since the formula tries every outcome


class Kind(NamedTuple):
    """One way to use an objective.

    Attributes:
        name: As `--objective` has it.
        maker: Its class in submax.
        form: A key of `inputs.FORMS`.
        data: Draws the matrix, from the dice and the number of items.
        formula: Takes that matrix, and the options that bear on the value.
        options: For each keyword, how often it is drawn, and how, from the dice and the matrix.
        is_bottleneck: If so, it takes no scores, no other terms and few algorithms.
    """

    name: str
    maker: str
    form: str
    data: Callable
    formula: Callable
    options: dict
    is_bottleneck: bool = False


def one_of(chance, *choices):
    return chance, lambda dice, data: dice.pick(*choices)


def other_rows(chance):
    """Some are rows of the input."""

    def draw(dice, data):
        rows = np.vstack([data, np.abs(dice.points(len(data), data.shape[1]))])
        return rows[dice.some(range(len(rows)), 2)].tolist()

    return chance, draw


def graph(dice, n):
    return dice.adjacency(n)


def few_arcs(dice, n):
    arcs = dice.adjacency(n) > 0
    spare = dice.random.permutation(np.flatnonzero(arcs))[max(MOST_CASCADE_ARCS, 3 * (n - 8)) :]
    arcs.flat[spare] = False
    return arcs.astype(float)


def points(dice, n):
    return dice.points(n, dice.pick(1, 2, 2, 3))


def places(dice, n):
    return dice.points(n, 2)


def bit_rows(dice, count, width):
    return dice.with_duplicates(1.0 * (dice.random.random((count, width)) < 0.5))


def bits(dice, n):
    return bit_rows(dice, n, dice.pick(3, 7))


def other_bits(dice, data):
    return bit_rows(dice, dice.between(1, len(data) + 2), data.shape[1]).tolist()


def readings(dice, n):
    """The first sensor is never constant."""
    rows = dice.points(n, dice.pick(3, 5, 12))
    rows[0, 0] += 1000 * (np.ptp(rows[0]) == 0)
    return rows


def costs_matrix(dice, n):
    """It is no triangle, which would be mirrored."""
    matrix = dice.with_duplicates(dice.amounts(dice.pick(n, dice.between(1, 9)), n))
    if n == len(matrix) > 2 and np.triu(matrix, 1).any() != np.tril(matrix, -1).any():
        matrix[0, -1] = matrix[-1, 0] = 1
    return matrix


def routes(dice, n):
    matrix = costs_matrix(dice, n)
    return np.where(dice.random.random(matrix.shape) < dice.pick(0, 0, 0.3), np.inf, matrix)


def incidence(dice, n):
    """The last set is not empty, since blank lines at the end of a file are no sets."""
    sets = dice.incidence(n, n + 4)
    sets[-1, 0] |= not sets[-1].any()
    return sets


def ratings(dice, n):
    return dice.random.choice([0, 0, 1, 3.5, 4.5, 5], (4, n))


def genres(dice, data):
    return [[name for name in "abc" if dice.chance(0.4)] for _ in data.T]


ROW_WEIGHTS = {"weights": (0.4, lambda dice, data: dice.amounts(len(data)).tolist())}
COLUMN_WEIGHTS = {"weights": (0.4, lambda dice, data: dice.amounts(data.shape[1]).tolist())}
GIVEN_ROWS = {"given_rows": other_rows(0.3)}
# The drawn table becomes the candidates, and this one the input: see `drawing.term`.
SITES = {
    "candidates": (
        0.3,
        lambda dice, data: dice.points(dice.between(1, len(data) + 2), data.shape[1]).tolist(),
    ),
    **GIVEN_ROWS,
}
QUERY = {"query": other_rows(0.12)}
STANDARDIZE = {"standardize": one_of(0.12, True)}
SHORTCUTS = {"memory": one_of(0.15, 0), "sample": one_of(0.06, 2, 4), "neighbors": one_of(0.06, 1, 3)}
SEVERAL = {"served_by": one_of(0.15, 2, 3)}
METRIC = {"metric": one_of(0.55, "cosine", "cosine", "rbf", "rbf", "manhattan")}
DISTANCE = {"metric": one_of(0.5, "cosine", "manhattan", "haversine")}
HAVERSINE = {"metric": one_of(1, "haversine")}
OF_BITS = {
    "metric": one_of(1, "tanimoto"),
    "candidates": (0.3, other_bits),
    "given_rows": (0.3, other_bits),
    **ROW_WEIGHTS,
}
BY_ROAD = {"metric": one_of(1, "shortest-path")}

KINDS = {
    "maxcut": Kind("maxcut", "MaxCut", "graph", graph, formulas.maxcut, {}),
    "revmax": Kind("revmax", "RevMax", "graph", graph, formulas.revmax, {"alpha": one_of(0.5, 0.2, 1)}),
    "revmax-monotone": Kind(
        "revmax-monotone",
        "RevMaxMonotone",
        "graph",
        graph,
        formulas.revmax_monotone,
        {"alpha": one_of(0.5, 0.2, 1)},
    ),
    "traffic": Kind("traffic", "Traffic", "arcs", graph, formulas.traffic, {}),
    "influence": Kind(
        "influence",
        "Influence",
        "graph",
        graph,
        formulas.influence,
        {"probability": one_of(0.8, 0.4, 1), **ROW_WEIGHTS},
    ),
    "cascade": Kind(
        "cascade",
        "Cascade",
        "graph",
        few_arcs,
        formulas.cascade,
        {
            "simulations": one_of(1, 3000),
            "probability": one_of(0.5, 0.15),
            "model": one_of(0.4, "lt"),
            **ROW_WEIGHTS,
        },
    ),
    "cover of nodes": Kind(
        "max-cover",
        "MaxCover",
        "graph",
        graph,
        formulas.cover,
        {"closed": one_of(0.5, True), **COLUMN_WEIGHTS},
    ),
    "cover of sets": Kind(
        "max-cover",
        "MaxCover",
        "sets",
        incidence,
        formulas.cover,
        COLUMN_WEIGHTS,
    ),
    # No radius equals a distance between drawn points, where rounding would decide.
    "cover of points": Kind(
        "max-cover",
        "MaxCover",
        "points",
        points,
        formulas.cover_within,
        {
            "radius": one_of(1, 0.3141, 1.2345, 3.1415),
            "metric": one_of(0.4, "cosine", "manhattan", "correlation"),
            **SITES,
            **ROW_WEIGHTS,
            **STANDARDIZE,
        },
    ),
    "cover of places": Kind(
        "max-cover",
        "MaxCover",
        "points",
        places,
        formulas.cover_within,
        {"radius": one_of(1, 60, 130, 400), **HAVERSINE, **SITES, **ROW_WEIGHTS},
    ),
    "cover of bits": Kind(
        "max-cover",
        "MaxCover",
        "points",
        bits,
        formulas.cover_within,
        {"radius": one_of(1, 0.3141, 0.5, 0.7071), **OF_BITS},
    ),
    "medoids of bits": Kind(
        "facility-location",
        "FacilityLocation",
        "points",
        bits,
        formulas.facility_location,
        {**OF_BITS, "query": (0.12, other_bits), **SHORTCUTS, **SEVERAL},
    ),
    "movie-rec": Kind(
        "movie-rec",
        "MovieRec",
        "ratings",
        ratings,
        formulas.movie_rec,
        {
            "genres": (1, genres),
            "impute": one_of(1, False),
            "alpha": one_of(0.3, 0, 2),
            "beta": one_of(0.3, 0, 7),
        },
    ),
    "medoids": Kind(
        "facility-location",
        "FacilityLocation",
        "points",
        points,
        formulas.facility_location,
        {**METRIC, **SITES, **ROW_WEIGHTS, **QUERY, **STANDARDIZE, **SHORTCUTS, **SEVERAL},
    ),
    "depots": Kind(
        "facility-location",
        "FacilityLocation",
        "points",
        places,
        formulas.facility_location,
        {**HAVERSINE, **SITES, **ROW_WEIGHTS, **QUERY},
    ),
    "distances": Kind(
        "facility-location",
        "FacilityLocation",
        "matrix",
        routes,
        formulas.facility_matrix,
        {"metric": one_of(1, "distance"), **ROW_WEIGHTS, **SEVERAL},
    ),
    "similarities": Kind(
        "facility-location",
        "FacilityLocation",
        "matrix",
        costs_matrix,
        formulas.facility_matrix,
        {"metric": one_of(1, "similarity"), **ROW_WEIGHTS, **SHORTCUTS},
    ),
    "sparse similarities": Kind(
        "facility-location",
        "FacilityLocation",
        "sparse",
        costs_matrix,
        formulas.facility_matrix,
        {"metric": one_of(1, "similarity"), **ROW_WEIGHTS, **SEVERAL},
    ),
    "centres": Kind("k-center", "KCenter", "points", places, formulas.k_center, {**DISTANCE, **SITES}, True),
    "centres by distances": Kind(
        "k-center", "KCenter", "matrix", routes, formulas.k_center, {"metric": one_of(1, "distance")}, True
    ),
    "depots by road": Kind(
        "facility-location",
        "FacilityLocation",
        "graph",
        graph,
        formulas.depots_by_road,
        {**BY_ROAD, **ROW_WEIGHTS, **SEVERAL},
    ),
    "centres by road": Kind("k-center", "KCenter", "graph", graph, formulas.centres_by_road, BY_ROAD, True),
    "cover by road": Kind(
        "max-cover",
        "MaxCover",
        "graph",
        graph,
        formulas.cover_by_road,
        {**BY_ROAD, "radius": one_of(1, 0.7071, 1.2345, 3.1415), **ROW_WEIGHTS},
    ),
    "spacing": Kind(
        "max-min", "MaxMin", "points", places, formulas.max_min, {**DISTANCE, **GIVEN_ROWS}, True
    ),
    "graph-cut": Kind(
        "graph-cut",
        "GraphCut",
        "points",
        points,
        formulas.graph_cut,
        {
            **METRIC,
            "redundancy": one_of(0.6, 0, 0.3, 0.5, 0.8),
            **GIVEN_ROWS,
            **QUERY,
            **STANDARDIZE,
            **SHORTCUTS,
        },
    ),
    "log-det": Kind(
        "log-det",
        "LogDet",
        "points",
        points,
        formulas.log_det,
        {
            "gamma": one_of(0.4, 0.05, 2),
            "noise": one_of(0.3, 0.1, 5),
            "sample": SHORTCUTS["sample"],
            **GIVEN_ROWS,
            **QUERY,
            **STANDARDIZE,
        },
    ),
    "design": Kind(
        "log-det",
        "LogDet",
        "points",
        points,
        formulas.log_det,
        {"metric": one_of(1, "linear"), "noise": one_of(0.6, 0.1, 5), **GIVEN_ROWS, **QUERY, **STANDARDIZE},
    ),
    "sensors": Kind(
        "explained-variance", "ExplainedVariance", "columns", readings, formulas.explained_variance, {}
    ),
    "feature-based": Kind(
        "feature-based",
        "FeatureBased",
        "points",
        lambda dice, n: dice.with_duplicates(dice.amounts(n, 3)),
        formulas.feature_based,
        {"sample": SHORTCUTS["sample"], **GIVEN_ROWS, **QUERY},
    ),
    "own function": Kind(
        "function",
        "SetFunction",
        "function",
        graph,
        formulas.own_function,
        {"monotone": one_of(1, True, True, False)},
    ),
}
