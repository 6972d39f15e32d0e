"""Facility location with weights, candidates, given items and scores, alone and together."""

from itertools import combinations

import numpy as np
import pandas
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import submax
from submax.facility.tuning import BOUND, START
from submax.similarity.size import SMALL_TABLE
from tuning import tune


def great_circle(one, other):
    (north, east), (lat, lon) = np.radians(one).T[:, :, None], np.radians(other).T
    half = np.sin((lat - north) / 2) ** 2 + np.cos(north) * np.cos(lat) * np.sin((lon - east) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(half))


COSTS = {
    "euclidean": cdist,
    "distance": cdist,
    "haversine": great_circle,
    "cosine": lambda one, other: np.clip(cdist(one, other, "cosine"), 0, 1),
}


class Case:
    """Each option is there or not by chance. The formula is written out."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.metric = metric = list(COSTS)[seed % 4]

        def rows(count):
            return random.uniform([-90, -180], [90, 180], (count, 2))

        def maybe():
            return random.random() < 0.45

        x, self.flags = rows(12), {}
        sites = rows(8) if maybe() else x
        self.costs, self.n = COSTS[metric](x, sites), len(sites)
        self.top = 1 if metric == "cosine" else self.costs.max()
        self.weights, self.bonus, self.baseline = np.ones(12), np.zeros(self.n), np.full(12, self.top)
        if sites is not x and metric != "distance":
            self.flags["candidates"] = sites
        if maybe():
            self.weights = self.flags["weights"] = np.append(
                1, random.integers(4, size=11) * random.choice([1, 0.37])
            )
        self.given = self.flags["given"] = random.permutation(self.n)[: 2 * maybe()].tolist()
        if maybe() and metric != "distance":
            self.flags["given_rows"] = rows(2)
            self.baseline = np.minimum(self.baseline, COSTS[metric](x, self.flags["given_rows"]).min(1))
        if maybe():
            self.flags.update(
                scores=random.normal(random.choice([0, 3]), size=self.n), score_weight=self.top / 3
            )
            self.bonus = self.flags["scores"] * self.top / 3
        elif maybe() and metric != "distance":
            self.flags["query"] = rows(2)
            self.bonus = np.maximum(self.top - COSTS[metric](sites, self.flags["query"]).min(1), 0)
        self.objective = submax.FacilityLocation(
            self.costs if metric == "distance" else x, metric=metric, **self.flags
        )

    def nearest(self, items):
        return np.minimum(self.costs[:, [*items, *self.given]].min(1, initial=np.inf), self.baseline)

    def value(self, items):
        return self.weights @ (self.top - self.nearest(items)) + self.bonus[list(items)].sum()

    def optimum(self, k):
        free = sorted(set(range(self.n)) - set(self.given))
        return max(self.value(each) for size in range(k + 1) for each in combinations(free, size))


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("first", range(0, 240, 40))
def test_value_then_optimum_then_bound(first, is_large, monkeypatch):
    if is_large:
        tune(monkeypatch, SMALL_TABLE, most_work=0)
        tune(monkeypatch, START, fewest_rows=4, most_rows=5)
        tune(monkeypatch, BOUND, pass_work=0, pass_clients=0, fewest_draws=8)
    for seed in range(first, first + 40):
        case, algorithm = Case(seed), ["auto", "lazy-greedy", "exact", "auto", "random"][seed % 5]
        result, best = submax.maximize(case.objective, 3, algorithm, jobs=1), case.optimum(3)
        close = 1e-9 * case.top
        assert result.value == pytest.approx(case.value(result.selected), abs=close), seed
        assert case.objective(result.selected) == pytest.approx(result.value, abs=close), seed
        assert result.empty_value + sum(result.gains) == pytest.approx(result.value, abs=close), seed
        assert result.loss == pytest.approx(case.weights @ case.nearest(result.selected), abs=close), seed
        assert result.value - close <= best <= result.upper_bound + close / 100, seed
        assert len(result.selected) <= 3
        assert not set(result.selected) & set(case.given)
        if algorithm == "exact" or result.stop_reason == "optimal":
            assert result.value == pytest.approx(best, abs=10 * close), seed
        assignment = case.objective.assign(result.selected)
        assert np.minimum(assignment.distances, case.top) == pytest.approx(
            case.nearest(result.selected), abs=close
        )
        served = [
            case.weights[[each == item for each in assignment.chosen]].sum() for item in result.selected
        ]
        assert result.served == pytest.approx(served), seed


@pytest.mark.parametrize("algorithm", ["auto", "lazy-greedy"])
def test_a_whole_weight_is_as_many_copies(algorithm):
    random = np.random.default_rng(0)
    x, weights = random.normal(size=(60, 3)), random.integers(1, 6, 60)
    weighted = submax.maximize(submax.FacilityLocation(x, weights=weights), 5, algorithm)
    copied = submax.maximize(submax.FacilityLocation(np.repeat(x, weights, 0)), 5, algorithm)
    assert (weighted.value, weighted.loss) == pytest.approx((copied.value, copied.loss))
    assert sorted(weighted.served) == sorted(copied.served)


def test_the_date_line_and_the_poles():
    degree = 6371.0088 * np.pi / 180
    places = submax.FacilityLocation(
        [[0, 179.5], [0, -179.5], [90, 0], [90, 123], [-89, 10]], metric="haversine"
    )
    assert places.assign([0, 2, 4]).distances == pytest.approx([0, degree, 0, 0, 0], abs=1e-6)
    assert places.parameters["largest_distance"] == pytest.approx(179 * degree)


def test_a_column_with_a_role_is_no_feature():
    frame = pandas.DataFrame(
        {"x": [0.5, 1.5, None, 9.5], "people": [1, 1, 50, 7], "merit": [0, 0.25, 0, 0]}, index=list("abcd")
    )
    objective = submax.FacilityLocation(frame, weights="people", scores="merit", missing="drop")
    assert objective(["b"]) == pytest.approx(9 * 9 - (1 + 7 * 8) + 0.25)
    assert submax.maximize(objective, 1).selected == ["d"]


def test_weights_beside_a_matrix():
    frame = pandas.DataFrame({"north": [1, 1, 5], "demand": [1, 1, 9], "south": [5, 5, 1]}, index=list("pqr"))
    result = submax.maximize(submax.FacilityLocation(frame, metric="distance", weights="demand"), 1)
    assert (result.selected, result.loss, result.n) == (["south"], 19, 2)
    likes = submax.FacilityLocation(sparse.csr_array([[3.0, 0], [0, 1]]), metric="similarity", weights=[1, 4])
    assert (submax.maximize(likes, 1).selected, likes([0, 1])) == ([1], 7)
    assert likes.assign([1]).chosen == [None, 1]


def test_other_tables_are_standardized_as_the_first():
    random = np.random.default_rng(0)
    x, sites = random.normal(size=(20, 2)) * [1, 1e4], random.normal(size=(5, 2)) * [3, 1e3]
    distances = cdist((x - x.mean(0)) / x.std(0), (sites - x.mean(0)) / x.std(0))
    result = submax.maximize(submax.FacilityLocation(x, candidates=sites, standardize=True), 1)
    assert result.loss == pytest.approx(distances.sum(0).min())


def test_towns_by_population(solve, cli, data):
    towns = data / "places/us_towns.csv"
    found = solve("--objective facility-location --metric haversine --weights population -k 10", towns)
    assert 234.595 < found["loss"] / found["input"]["total_weight"] < 234.60 * 1.005
    notices = cli("solve --objective facility-location --alg random --no-bound -k 1", towns).stderr
    assert "--metric haversine" in notices
    assert "--weights population" in notices
