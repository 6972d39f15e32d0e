"""Holding an algorithm against brute force, and against the ratio that it states."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations, cycle
from typing import Any, NamedTuple

import numpy as np

from submax.algorithms.spec import Algorithm, Guarantee
from submax.objectives.base import Objective
from submax.objectives.registry import OBJECTIVES
from submax.result import SCHEMA
from submax.solve.choice import Choice
from submax.solve.pipeline import maximize
from submax.support.ticks import counted
from submax.support.validation import whole_number

MOST_ITEMS = 10
SEEDS = 40  # for each problem, where the ratio is no claim about every run
ERRORS = 4  # a mean must miss the ratio by so many standard errors
MONOTONE = ("max-cover", "facility-location", "feature-based", "revmax-monotone")
GENERAL = ("maxcut", "revmax")


class Trial(NamedTuple):
    objective: Objective
    data: list[list[float]] | None  # from which it was built
    items: list[Any]  # the ids that may be chosen
    k: int


def check_algorithm(
    algorithm: str | Callable[..., Any] | Algorithm,
    objective: Objective | None = None,
    *,
    trials: int = 200,
    k: int | None = None,
    seed: int = 0,
    **settings: Any,
) -> dict[str, Any]:
    """Run an algorithm on small problems whose best sets are known. It returns the JSON of `submax check`.

    An answer that breaks the rules raises a `FunctionError`. Passing is evidence, and no proof.

    Args:
        algorithm: As `maximize` takes it.
        objective: The problems are a few of its items each. By default they are drawn, of several kinds.
        trials: How many problems to try.
        k: The most items in a set. By default 4.
        seed: Of the problems.
        settings: The algorithm's own.
    """
    choice = Choice.of(algorithm)
    random = np.random.default_rng(whole_number("--seed", seed))
    problems = _problems(objective, choice.algorithm.monotone_only, whole_number("k", k or 4, 1), random)
    outcomes = []
    with counted("checking", whole_number("--trials", trials, 1)) as advance:
        for _, trial in zip(range(trials), problems, strict=False):
            outcomes.append(_outcome(choice, trial, settings))
            advance(1)
    worst = min(outcomes, key=lambda each: (each["meets_ratio"], each["ratio"]))
    repeats = all(each["repeats"] for each in outcomes)
    return {
        "schema": SCHEMA,
        "algorithm": choice.name,
        "trials": trials,
        "passed": worst["meets_ratio"] and repeats,
        "repeats": repeats,
        "mean_ratio": float(np.mean([each["ratio"] for each in outcomes])),
        "worst": {name: each for name, each in worst.items() if name != "repeats"},
    }


def _problems(
    objective: Objective | None, is_monotone: bool, most: int, random: np.random.Generator
) -> Iterator[Trial]:
    for name in cycle(MONOTONE if is_monotone else MONOTONE + GENERAL):
        k = int(random.integers(1, most + 1))
        if objective is not None:
            free = np.setdiff1d(np.arange(objective.n), objective.given)
            some = np.sort(random.choice(free, min(MOST_ITEMS, len(free)), replace=False))
            yield Trial(objective, None, objective.labels.take(some), k)
            continue
        n = int(random.integers(3, MOST_ITEMS + 1))
        data = np.ceil(random.pareto(1.5, (n, n)) * (random.random((n, n)) < random.uniform(0.15, 0.7)))
        # Copies of a good item trap an algorithm that looks at gains only once.
        data[random.random(n) < random.choice([0, 0.4])] = data[np.argmax(data.sum(1))]
        if name in GENERAL:
            data = np.triu(data, 1) + np.triu(data, 1).T
        kind: Any = OBJECTIVES[name]
        made = kind(data.T, metric="similarity") if name == "facility-location" else kind(data)
        yield Trial(made, (data.T if name == "facility-location" else data).tolist(), list(range(n)), k)


def _outcome(choice: Choice, trial: Trial, settings: dict[str, Any]) -> dict[str, Any]:
    objective, data, items, k = trial
    others = np.setdiff1d(np.arange(objective.n), objective.labels.find(items)).astype(np.int32)
    options = {
        "exclude": objective.labels.take(others),
        "bound": False,
        "polish": False,
        "jobs": 1,
        **settings,
    }
    first, again = (maximize(objective, k, choice, **options) for _ in range(2))
    stated = first.guarantee
    results = [first]
    if stated is not None:
        seeds = range(1, 3 if stated.kind == "always" else SEEDS)
        results += [maximize(objective, k, choice, seed=each, **options) for each in seeds]
    best = max((list(each) for size in range(k + 1) for each in combinations(items, size)), key=objective)
    optimum = objective(best)
    ratios = np.array([each.value / optimum if optimum > 0 else 1 for each in results])
    poorest = results[int(ratios.argmin())]
    return {
        "objective": objective.name,
        "data": data,
        "items": items,
        "k": k,
        "seed": poorest.seed,
        "selected": poorest.selected,
        "value": poorest.value,
        "best": best,
        "optimum": optimum,
        "ratio": float(ratios.min() if stated is None or stated.kind == "always" else ratios.mean()),
        "stated_ratio": stated and stated.ratio,
        "meets_ratio": stated is None or _meets(stated, ratios),
        "repeats": first.selected == again.selected,
    }


def _meets(stated: Guarantee, ratios: Any) -> bool:
    least = stated.ratio - 1e-7
    if stated.kind == "always":
        return bool(ratios.min() >= least)
    if stated.kind == "in expectation":
        error = ratios.std(ddof=1) / math.sqrt(len(ratios))
        return bool(ratios.mean() + ERRORS * error >= least * stated.probability)
    chance = stated.probability
    return bool(np.mean(ratios >= least) + ERRORS * math.sqrt(chance * (1 - chance) / len(ratios)) >= chance)
