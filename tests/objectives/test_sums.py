"""Multiples, sums, scores and given items, against the formula and brute force."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import submax
from instances import MAKERS, Instance, instance, random_weights, similarities
from submax.algorithms.registry import ALGORITHMS
from submax.bounds.sums import Joined
from submax.solve.evaluation.assessment import assess
from submax.solve.tasks import task_of

N = 8


def scores_for(case, random, signed):
    size = max(case.value([item]) for item in range(N)) or 1
    scores = size * (random.random(N) - 0.6 * signed) * random.choice([0.1, 1])
    return np.round(scores) if random.integers(2) else scores


def check(objective, value, k, given=(), include=(), exclude=(), algorithm="auto", **more):
    """`value` takes the chosen items, without the given ones."""
    free = sorted(set(range(N)) - {*given, *include, *exclude})
    sets = [[*include, *each] for size in range(k - len(include) + 1) for each in combinations(free, size)]
    best = max(map(value, sets))
    tolerance = 1e-9 * (1 + max(abs(value(each)) for each in sets))
    result = submax.maximize(objective, k, algorithm, include=include, exclude=exclude, jobs=1, **more)
    chosen = result.selected
    assert set(include) <= set(chosen) <= {*include, *free}
    assert len(chosen) <= k == result.k
    prefixes = [value(chosen[:size]) for size in range(len(chosen) + 1)]
    assert [result.empty_value, result.value] == pytest.approx([prefixes[0], prefixes[-1]], abs=tolerance)
    assert result.gains == pytest.approx(np.diff(prefixes), abs=tolerance)
    assert result.value - tolerance <= best <= result.upper_bound + tolerance
    if algorithm == "exact":
        assert result.value == pytest.approx(best, abs=tolerance)
    return result


@pytest.mark.parametrize("name", MAKERS)
def test_a_multiple_with_scores_and_given_items(name):
    for seed in range(8):
        random, case = np.random.default_rng(seed), instance(name, seed, N)
        factor, signed = [1, 0.3, 2, 0][seed % 4], seed % 3 == 0
        scores = np.zeros(N) if seed == 2 else scores_for(case, random, signed)
        objective = factor * case.objective
        objective = objective if seed == 2 else objective + submax.Scores(scores)
        order = random.permutation(N).tolist()
        given, include, exclude = order[: seed % 3], order[3 : 3 + seed % 2], order[5 : 5 + seed // 4]

        def value(items, factor=factor, case=case, given=given, scores=scores):
            return factor * case.value([*given, *items]) + scores[items].sum()

        for algorithm in "auto", "lazy-greedy", "exact":
            posed = objective.with_given(objective.labels.find(given))
            result = check(posed, value, 3, given, include, exclude, algorithm)
            assert posed(result.selected) == pytest.approx(result.value)
            if np.delete(scores, given).min() < 0 and algorithm != "exact":
                assert result.guarantee is None
                assert not any("has run too" in notice for notice in result.notices)


@pytest.mark.parametrize("name", MAKERS)
def test_a_sum_of_terms_in_different_orders(name):
    for seed, second in enumerate(["facility-location", "maxcut", "log-det", "influence"]):
        random = np.random.default_rng(seed)
        one, two = instance(name, seed, N), instance(second, seed + 9, N)
        topics = random.random((N, 6)) < 0.3
        cover = submax.MaxCover({int(at): set(np.flatnonzero(topics[at])) for at in random.permutation(N)})
        scores, given = scores_for(one, random, seed % 2), [4, 1][: seed % 3]
        objective = 0.5 * (cover + submax.Scores(dict(enumerate(scores)))) + one.objective + 3 * two.objective

        def value(items, one=one, two=two, topics=topics, scores=scores, given=given):
            held = [*given, *items]
            return (
                (topics[held].any(0).sum() + scores[items].sum()) / 2 + one.value(held) + 3 * two.value(held)
            )

        for algorithm in "auto", "exact":
            check(objective.with_given(objective.labels.find(given)), value, 3, given, [2], [], algorithm)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_takes_negative_scores_and_given_items(algorithm):
    w = random_weights(np.random.default_rng(3), N)
    scores = w.sum(1).mean() * np.linspace(-2, 0.5, N)
    case = Instance(submax.RevMaxMonotone(w), lambda s: (w[s].sum(0) ** 0.9).sum())
    objective = submax.RevMaxMonotone(w, scores=scores, score_weight=2, given=[6])
    result = check(objective, lambda s: case.value([6, *s]) + 2 * scores[s].sum(), 3, [6], [], [], algorithm)
    assert algorithm == "exact" or result.guarantee is None


def test_a_sum_has_a_tighter_bound_than_gains_alone():
    random = np.random.default_rng(0)
    holds = [random.random((150, 80)) < 0.06 for _ in range(2)]
    both = submax.MaxCover(holds[0]) + 2 * submax.MaxCover(holds[1])
    # The same function, as one objective in which the second's elements are there twice.
    whole = submax.maximize(submax.MaxCover(np.hstack([holds[0], holds[1], holds[1]])), 15)
    certificate = both.family.certificate(task_of(both, 15), None, False, 0)
    simple = certificate.bound
    certificate.tighten(3e7)
    assert isinstance(certificate.descent.relaxation, Joined)
    assert whole.value <= certificate.bound < min(simple, 1.02 * whole.upper_bound)


def test_scores_are_matched_by_id():
    f = submax.MaxCover({"a": {1, 2}, "b": {2}, "c": {3}})
    by_id = {"c": 5, "a": 1, "b": 2}
    for values in by_id, pd.Series(by_id), [1, 2, 5], np.array([1.0, 2, 5]):
        scores = submax.Scores(values)
        assert (f + np.float64(2) * scores)(["b", "c"]) == sum([scores, scores, f])(["b", "c"]) == 16
        assert (f - scores)(["a"]) == 1
    for values, words in [
        ({"a": 1, "b": 2}, "'c'"),
        ({**by_id, "z": 1}, "'z'"),
        ([1, 2], "needs 3"),
        ([1, np.nan, 2], "'b'"),
    ]:
        with pytest.raises(submax.InputError, match=words):
            f + submax.Scores(values)
    with pytest.raises(submax.UsageError, match="finite"):
        np.inf * scores


def test_given_items_are_checked():
    w = random_weights(np.random.default_rng(1), N)
    f = submax.MaxCut(w, given=[0])
    with pytest.raises(submax.InputError, match="both given and included"):
        submax.maximize(f, 2, include=[0])
    with pytest.raises(submax.UsageError, match="different given"):
        f + submax.Traffic(w)
    with pytest.raises(submax.UsageError, match="--scores"):
        submax.MaxCut(w, score_weight=2)
    result = submax.maximize(f, 20, given=[1], exclude=[1, 2], fill=True)
    assert sorted(result.selected) == [3, 4, 5, 6, 7]
    assert (result.k, result.parameters["given"], result.parameters["exclude"]) == (5, [0, 1], [2])
    assert f([]) == pytest.approx(w[0].sum())
    assert assess(f, [0, 3], 1)["size"] == 1
    assert pickle.loads(pickle.dumps(2 * f))([]) == pytest.approx(2 * w[0].sum())


def test_the_loss_stands_beside_scores():
    random = np.random.default_rng(2)
    x, scores = random.random((40, 3)), random.random(40)
    distances = np.linalg.norm(x[:, None] - x, axis=2)
    f = submax.FacilityLocation(x)
    result = submax.maximize(f + submax.Scores(scores), 4, "random", given=[7])
    loss = distances[:, [7, *result.selected]].min(1).sum()
    assert (result.loss, result.loss_bound) == (pytest.approx(loss), None)
    assert result.gap == pytest.approx(
        max(1 - result.certified_ratio, (result.upper_bound - result.value) / loss)
    )
    doubled = submax.maximize(2 * f, 4)
    assert doubled.loss == pytest.approx(2 * distances[:, doubled.selected].min(1).sum())
    assert 0.95 * doubled.loss < doubled.loss_bound <= doubled.loss
    assert (2 * f).assign([3, 5]).chosen == np.array([3, 5])[distances[:, [3, 5]].argmin(1)].tolist()


def test_a_multiple_of_cascade_keeps_its_estimate():
    f = submax.Cascade(random_weights(np.random.default_rng(1), 30, density=0.1), simulations=500)
    plain, tripled = (submax.maximize(each, 3, "lazy-greedy") for each in (f, 3 * f))
    assert tripled.bound_kind == "statistical"
    assert tripled.value == pytest.approx(3 * f(tripled.selected))
    assert tripled.standard_error == pytest.approx(3 * f.standard_error(f(tripled.selected)))
    assert tripled.upper_bound == pytest.approx(3 * plain.upper_bound, rel=0.02)
    scored = submax.maximize(f + submax.Scores(np.arange(30) / 30), 3)
    assert (scored.upper_bound, scored.guarantee) == (None, None)
    assert scored.standard_error == pytest.approx(f.standard_error(f(scored.selected)))


@pytest.mark.parametrize(
    "kind", [submax.GraphCut, submax.LogDet, submax.FeatureBased, submax.FacilityLocation]
)
def test_scores_follow_a_sample(kind):
    x, scores = np.random.default_rng(4).random((60, 3)), np.arange(60.0) * 1e3
    result = submax.maximize(kind(x, sample=20, scores=scores, given=[5]), 3)
    assert result.value == pytest.approx(kind(x)([5, *result.selected]) + scores[result.selected].sum())
    assert min(result.selected) > 30


@pytest.mark.parametrize(
    ("kind", "metric"),
    [(submax.FeatureBased, None)]
    + [
        (kind, metric)
        for kind in (submax.GraphCut, submax.LogDet)
        for metric in ("euclidean", "cosine", "rbf")
    ],
)
def test_a_query_scores_by_the_greatest_similarity(kind, metric):
    random = np.random.default_rng(5)
    x, query = random.random((N, 3)), 1.5 * random.random((2, 3))
    distances = np.linalg.norm(x[:, None] - query, axis=2).min(1)
    scores = {
        "euclidean": np.maximum(np.linalg.norm(x[:, None] - x, axis=2).max() - distances, 0),
        "rbf": np.exp(-(distances**2) / x.var(0).sum()),
    }.get(metric, similarities(np.vstack([x, query]), "cosine")[:N, N:].max(1))
    flags = {"metric": metric} if metric else {}
    f, g = kind(x, **flags), kind(x, query=query, score_weight=3, **flags)
    assert [g([item]) - f([item]) for item in range(N)] == pytest.approx(3 * scores)


def root_of_total(items):
    return sum(item + 1 for item in items) ** 0.5


@pytest.mark.parametrize("algorithm", ["auto", "exact", "greedy"])
@pytest.mark.parametrize("lowest", [0, -1])
def test_a_function_takes_scores_and_given_items(algorithm, lowest, tmp_path):
    scores, cache = np.linspace(1, lowest, N), tmp_path / "cache"

    def value(items, factor=1):
        return factor * root_of_total([2, 5, *items]) + scores[items].sum()

    f = submax.SetFunction(root_of_total, N, monotone=True, scores=scores, given=[2, 5])
    first = check(f, value, 3, [2, 5], algorithm=algorithm, cache=cache, backend="threads")
    assert first.evaluations > 0
    # The cache holds the function's own values, so other scores and factors can share it.
    g = 2 * submax.SetFunction(root_of_total, N, monotone=True, given=[2, 5]) + submax.Scores(scores)
    again = check(g, lambda items: value(items, 2), 3, [2, 5], algorithm=algorithm, cache=cache)
    assert again.cached_evaluations > 0
