"""Each objective as docs/reference/objectives.md defines it, without submax.

A function here takes a matrix and the class's keywords, and gives a `Formula`.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

EARTH_KM = 6371.0088
STANDARD_ERRORS = 5


class Formula(NamedTuple):
    value: Callable  # of a Boolean vector
    loss: Callable | None = None
    relevance: np.ndarray | None = None  # the scores that a query gives
    error: float = 0  # by how much an estimate may miss the value
    is_monotone: bool = True
    keeps_size: bool = False  # a set is compared only with others of its size


def weights_of(weights, count):
    return np.ones(count) if weights is None else np.array(weights)


def maxcut(w):
    return Formula(lambda s: w[s][:, ~s].sum(), is_monotone=False)


def revmax(w, alpha=0.5):
    return Formula(lambda s: (w[s].sum(0)[~s] ** alpha).sum(), is_monotone=False)


def revmax_monotone(w, alpha=0.9):
    return Formula(lambda s: (w[s].sum(0) ** alpha).sum())


def traffic(w):
    return Formula(lambda s: w[s[:, None] | s].sum())


def cover(incidence, closed=False, weights=None):
    covers = incidence + np.eye(len(incidence)) if closed else incidence
    return Formula(lambda s: weights_of(weights, covers.shape[1]) @ covers[s].any(0))


def influence(w, probability=0.01, weights=None):
    def value(s):
        return weights_of(weights, len(w)) @ np.where(s, 1, 1 - (1 - probability) ** (w[s] > 0).sum(0))

    return Formula(value)


def live_arcs(w, probability, model):
    """Every outcome of a cascade's chances: its probability, and the arcs that pass influence on."""
    choices = []
    for head in range(len(w)):
        tails = np.flatnonzero(w[:, head])
        chance = probability or 1 / max(len(tails), 1)
        if model == "lt":
            choices.append([(1 - chance * len(tails), []), *((chance, [(tail, head)]) for tail in tails)])
        else:
            choices += [[(1 - chance, []), (chance, [(tail, head)])] for tail in tails]
    for outcome in product(*choices):
        yield np.prod([odds for odds, _ in outcome]), [arc for _, arcs in outcome for arc in arcs]


def cascade(w, simulations, probability=None, model="ic", weights=None):
    odds, reached = [], []
    for chance, arcs in live_arcs(w, probability, model):
        step = np.eye(len(w))
        for arc in arcs:
            step[arc] = 1
        odds.append(chance)
        reached.append(np.linalg.matrix_power(step, len(w)) > 0)
    odds, reached, weights = np.array(odds), np.array(reached), weights_of(weights, len(w))
    error = STANDARD_ERRORS * weights.sum() / 2 / np.sqrt(simulations)
    return Formula(lambda s: odds @ reached[:, s].any(1) @ weights, error=error)


def movie_rec(ratings, genres, impute, alpha=None, beta=1):
    alpha = ratings.sum(0).max() / 2 if alpha is None else alpha

    def value(s):
        seen = {genre for movie in np.flatnonzero(s) for genre in genres[movie]}
        return ratings[:, s].sum() + alpha * len(seen) + beta * (ratings[:, s] > 4.5).any(1).sum()

    return Formula(value)


def on_one_scale(x, standardize, *others):
    """The table and the others, as arrays. One that is absent has no rows."""
    tables = [x, *(np.empty((0, x.shape[1])) if each is None else np.array(each) for each in others)]
    if not standardize:
        return tables
    varies = np.ptp(x, axis=0) > 0
    return [(each - x.mean(0)) / np.where(varies, x.std(0), 1) for each in tables]


def unit_rows(x):
    lengths = np.linalg.norm(x, axis=1, keepdims=True)
    return x / np.where(lengths > 1e-12, lengths, np.inf)


def distances(rows, others, metric, gamma=None):
    """From each row to each other. For cosine and rbf that is 1 − s."""
    if metric == "cosine":
        return 1 - np.maximum(unit_rows(rows) @ unit_rows(others).T, 0)
    if metric == "manhattan":
        return np.abs(rows[:, None] - others).sum(2)
    if metric == "correlation":
        rows, others = (unit_rows(each - each.mean(1, keepdims=True)) for each in (rows, others))
        return np.maximum(1 - rows @ others.T, 0)
    if metric == "tanimoto":
        in_one, in_either = (rows[:, None] != others).sum(2), (rows[:, None] + others > 0).sum(2)
        return in_one / np.maximum(in_either, 1)
    if metric == "haversine":
        (north, east), (other_north, other_east) = np.radians(rows).T[:, :, None], np.radians(others).T
        sideways = np.cos(north) * np.cos(other_north) * np.sin((east - other_east) / 2) ** 2
        return 2 * EARTH_KM * np.arcsin(np.sqrt(np.sin((north - other_north) / 2) ** 2 + sideways))
    lengths = np.linalg.norm(rows[:, None] - others, axis=2)
    if metric == "rbf":
        return 1 - np.exp(-(gamma or 1 / ((rows - rows[0]).var(0).sum() or 1)) * lengths**2)
    return lengths


def largest(costs, metric):
    """D, from which a distance is taken to give a similarity."""
    return {"cosine": 1, "rbf": 1, "tanimoto": 1, "correlation": 2}.get(metric, costs.max())


def relevance_of(x, query, metric, top, gamma=None):
    return np.maximum(top - distances(x, query, metric, gamma), 0).max(1) if len(query) else None


def cover_within(
    x, radius, metric="euclidean", weights=None, candidates=None, given_rows=None, standardize=False
):
    x, sites, had = on_one_scale(x, standardize, candidates, given_rows)
    near = distances(x, sites if len(sites) else x, metric) <= radius
    covered = (distances(x, had, metric) <= radius).any(1)
    return Formula(lambda s: weights_of(weights, len(x)) @ (covered | near[:, s].any(1)))


def serving(costs, top, weights, has_loss, served_by, given_costs=None):
    weights = weights_of(weights, len(costs))
    had = np.full((len(costs), served_by), float(top))
    had = had if given_costs is None else np.hstack([had, given_costs])

    def loss(s):
        return weights @ np.sort(np.hstack([costs[:, s], had]))[:, :served_by].sum(1)

    return Formula(lambda s: served_by * weights.sum() * top - loss(s), loss if has_loss else None)


def facility_location(
    x,
    metric="euclidean",
    gamma=None,
    weights=None,
    candidates=None,
    given_rows=None,
    query=None,
    standardize=False,
    rough_top=0,
    served_by=1,
):
    x, sites, had, query = on_one_scale(x, standardize, candidates, given_rows, query)
    sites = sites if len(sites) else x
    gamma = gamma or 1 / ((x - x[0]).var(0).sum() or 1)
    costs = distances(x, sites, metric, gamma)
    top = max(largest(costs, metric), rough_top)
    formula = serving(costs, top, weights, metric != "rbf", served_by, distances(x, had, metric, gamma))
    return formula._replace(relevance=relevance_of(sites, query, metric, top, gamma))


def facility_matrix(matrix, metric, weights=None, served_by=1):
    if metric == "similarity":
        return serving(matrix.max() - matrix, matrix.max(), weights, has_loss=False, served_by=served_by)
    routes = np.isfinite(matrix)
    top = matrix.max() if routes.all() else 2 * len(matrix) * (matrix[routes].max(initial=0) or 1)
    return serving(np.minimum(matrix, top), top, weights, has_loss=True, served_by=served_by)


def path_lengths(w):
    """By Floyd and Warshall. A row is a served node, and a column the node that the path leaves from."""
    lengths = np.where(np.eye(len(w)), 0, np.where(w > 0, w, np.inf))
    for via in range(len(w)):
        lengths = np.minimum(lengths, lengths[:, [via]] + lengths[via])
    return lengths.T


def depots_by_road(w, metric, weights=None, served_by=1):
    weights = weights_of(weights, len(w))
    return facility_matrix(path_lengths(w)[weights > 0], "distance", weights[weights > 0], served_by)


def centres_by_road(w, metric):
    return k_center(path_lengths(w), "distance")


def cover_by_road(w, metric, radius, weights=None):
    return cover((path_lengths(w) <= radius).T, weights=weights)


def worst_costs(x, metric, candidates=None, given_rows=None, standardize=False, rough_top=0):
    """From the rows to the items, from each row to the nearest given row, and D."""
    if metric == "distance":
        routes = np.isfinite(x)
        top = x.max() if routes.all() else 2 * len(x) * (x[routes].max(initial=0) or 1)
        return np.minimum(x, top), np.full(len(x), top), top
    x, sites, had = on_one_scale(x, standardize, candidates, given_rows)
    costs = distances(x, sites if len(sites) else x, metric)
    top = max(largest(costs, metric), rough_top)
    return costs, distances(x, had, metric).min(1, initial=top), top


def k_center(x, metric="euclidean", **options):
    costs, had, top = worst_costs(x, metric, **options)

    def loss(s):
        return np.column_stack([costs[:, s], had]).min(1).max()

    return Formula(lambda s: top - loss(s), loss)


def max_min(x, given, metric="euclidean", **options):
    costs, had, top = worst_costs(x, metric, **options)
    costs = np.where(np.eye(len(x)), top, np.minimum(costs, costs.T))

    def value(s):
        own = s & ~given
        return np.column_stack([costs[own][:, s], had[own]]).min(initial=top)

    return Formula(value, is_monotone=False, keeps_size=True)


def beside(s, had):
    """The given rows come last, and are in every set."""
    return np.append(s, np.ones(len(had), bool))


def graph_cut(
    x, metric="euclidean", gamma=None, redundancy=1, query=None, standardize=False, given_rows=None
):
    x, query, had = on_one_scale(x, standardize, query, given_rows)
    gamma = gamma or 1 / ((x - x[0]).var(0).sum() or 1)
    rows = np.vstack([x, had])
    costs = distances(rows, rows, metric, gamma)
    top = largest(costs, metric)
    alike = top - costs

    def value(s):
        s = beside(s, had)
        return alike[:, s].sum() - redundancy * alike[s][:, s].sum()

    return Formula(value, relevance=relevance_of(x, query, metric, top, gamma), is_monotone=redundancy <= 0.5)


def log_det(x, metric="rbf", noise=1, gamma=None, query=None, standardize=False, given_rows=None):
    x, query, had = on_one_scale(x, standardize, query, given_rows)
    gamma = gamma or 1 / ((x - x[0]).var(0).sum() or 1)
    rows = np.vstack([x, had])
    kernel = rows @ rows.T if metric == "linear" else 1 - distances(rows, rows, "rbf", gamma)
    shifted = np.eye(len(rows)) + kernel / noise
    return Formula(
        lambda s: np.linalg.slogdet(shifted[beside(s, had)][:, beside(s, had)])[1],
        relevance=relevance_of(x, query, "cosine" if metric == "linear" else "rbf", 1, gamma),
    )


def explained_variance(x):
    """A row of `x` is an item, and so a column of the input."""
    table = (x - x.mean(1, keepdims=True)).T * (np.ptp(x, axis=1) > 0)

    def value(s):
        left = table - table[:, s] @ np.linalg.lstsq(table[:, s], table, rcond=1e-9)[0]
        return 1 - (left**2).sum() / (table**2).sum()

    return Formula(value)


def feature_based(x, query=None, given_rows=None):
    x, query, had = on_one_scale(x, False, query, given_rows)
    return Formula(
        lambda s: np.sqrt(x[s].sum(0) + had.sum(0)).sum(), relevance=relevance_of(x, query, "cosine", 1)
    )


def own_function(w, monotone):
    """What `inputs.OWN_FUNCTION` works out. The empty set is worth 1."""
    part = revmax_monotone(w, 0.5) if monotone else maxcut(w)
    return part._replace(value=lambda s: 1 + part.value(s))
