"""Testing a function on sampled sets for what the algorithms and bounds assume of it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from submax.functions.caller import Members
from submax.functions.evaluator import Evaluator
from submax.functions.resources import Resources, evaluating
from submax.functions.set_function import SetFunction
from submax.objectives.base import Objective
from submax.result import SCHEMA
from submax.support.arrays import as_items
from submax.support.cores import core_count
from submax.support.validation import whole_number

TOLERANCE = 1e-9  # of the values compared
MOST_SHRINKING_STEPS = 60

Counterexample = list[tuple[Members, float]]  # sets, with their values


class Trial(NamedTuple):
    """A set, more items that make a larger one, and an item in neither."""

    small: Members
    more: Members
    item: int

    def sets(self) -> list[Members]:
        large = self.small + self.more
        return [self.small, (*self.small, self.item), large, (*large, self.item)]


# From the four values of a trial: by how much the property fails, and which of the values show it.
PROPERTIES: dict[str, Callable[[Sequence[float]], tuple[float, list[int]]]] = {
    "non-negative": lambda values: (-min(values), [int(np.argmin(values))]),
    "submodular": lambda values: ((values[3] - values[2]) - (values[1] - values[0]), [0, 1, 2, 3]),
    "monotone": lambda values: max((values[0] - values[1], [0, 1]), (values[2] - values[3], [2, 3])),
}


def check(
    objective: Objective,
    *,
    trials: int = 200,
    k: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    backend: str | None = None,
    scheduler: Any = None,
) -> dict[str, Any]:
    """Test that a function is deterministic, non-negative, submodular and monotone, on sampled sets.

    Passing is evidence, and no proof. It returns the JSON of `submax check`.

    Args:
        objective: A `SetFunction`, or any other objective.
        trials: How many cases to try, of four evaluations each.
        k: The most items in a set. By default there is no limit.
        seed: Of the sampled sets.
        jobs: How many workers; by default all cores.
        backend: "processes", "threads" or "inline".
        scheduler: The address of a Dask scheduler, or a Dask Client, in place of `backend`.
    """
    if not isinstance(objective, SetFunction):
        built_in = objective
        backend = "inline"
        objective = SetFunction(built_in, built_in.labels, monotone=built_in.monotone)
        objective.name = built_in.name
    largest = objective.n if k is None else min(whole_number("k", k, 1), objective.n)
    random = np.random.default_rng(whole_number("--seed", seed))
    sampled = [
        _trial(random, objective.n, largest)
        for _ in range(whole_number("--trials", trials, 1) if largest else 0)
    ]
    jobs = core_count() if jobs is None else whole_number("--jobs", jobs, 1)
    with evaluating(objective, jobs, Resources(backend, scheduler)) as function:
        evaluator = function.evaluator
        found = {
            "deterministic": _changed_value(evaluator, [each for trial in sampled for each in trial.sets()])
        }
        for name in PROPERTIES:
            failing = next((trial for trial in sampled if _shown_by(evaluator, trial, name)), None)
            found[name] = failing and _shown_by(evaluator, _shrunk(evaluator, failing, name), name)
    properties = {name: _verdict(objective, shown) for name, shown in found.items()}
    needed = [
        name for name in properties if name not in ("monotone", "submodular") or getattr(objective, name)
    ]
    return {
        "schema": SCHEMA,
        "objective": objective.name,
        "n": objective.n,
        "trials": len(sampled),
        "evaluations": evaluator.evaluations + evaluator.check_evaluations,
        "passed": all(properties[name]["holds"] for name in needed),
        "properties": properties,
    }


def _verdict(objective: Objective, shown: Counterexample | None) -> dict[str, Any]:
    listed = [
        {"set": objective.labels.take(as_items(sorted(each))), "value": value} for each, value in shown or ()
    ]
    return {"holds": not shown, "counterexample": listed or None}


def _trial(random: np.random.Generator, n: int, largest: int) -> Trial:
    # Half of the sizes are small, where most is decided; half of the two sets differ by one item.
    size = int(random.integers(largest) if random.random() < 0.5 else (largest + 1) ** random.random() - 1)
    item, *members = random.choice(n, min(size + 1, largest), replace=False).tolist()
    cut = max(size - 1, 0) if random.random() < 0.5 else int(random.integers(size + 1))
    return Trial(tuple(members[:cut]), tuple(members[cut:]), item)


def _values(evaluator: Evaluator, sets: Sequence[Members]) -> list[float]:
    return list(evaluator.values(evaluator.requests(sets)).tolist())


def _changed_value(evaluator: Evaluator, sets: list[Members]) -> Counterexample | None:
    _values(evaluator, sets)
    again = list({frozenset(each): each for each in sets[1::4][:40]}.values())
    second = evaluator.unrecorded_values(again, evaluator.tick)
    for members, one, other in zip(again, _values(evaluator, again), second, strict=True):
        if abs(one - other) > 1e-3 * TOLERANCE * max(abs(one), abs(other)):
            return [(members, one), (members, other)]
    return None


def _shown_by(evaluator: Evaluator, trial: Trial, name: str) -> Counterexample | None:
    sets = trial.sets()
    values = _values(evaluator, sets)
    excess, shown = PROPERTIES[name](values)
    return [(sets[at], values[at]) for at in shown] if excess > TOLERANCE * max(map(abs, values)) else None


def _shrunk(evaluator: Evaluator, trial: Trial, name: str) -> Trial:
    """Drop items, many at a time and then fewer, as long as the property still fails."""
    left = MOST_SHRINKING_STEPS
    step = max(len(trial.small + trial.more) // 2, 1)
    while left and step:
        members = trial.small + trial.more
        for dropped in [members[at : at + step] for at in range(0, len(members), step)][:left]:
            left -= 1
            small, more = (tuple(each for each in part if each not in dropped) for part in trial[:2])
            if _shown_by(evaluator, smaller := Trial(small, more, trial.item), name):
                trial = smaller
        step //= 2
    return trial
