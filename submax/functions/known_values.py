"""A bound on a user's function from the values that a run has paid for already."""

import math
from collections.abc import Iterator

import numpy as np

from submax.bounds.general import rounded_safely
from submax.constraints.allowed import Allowed
from submax.constraints.task import Task
from submax.functions.evaluator import Evaluator
from submax.objectives.base import Objective
from submax.support.arrays import Floats, Items, as_items, flags_of, items_where

STEPS = 200  # of the search for the weights of the inequalities
MOST_INEQUALITIES = 48  # neighbouring ones say much the same
LEADERS_A_PLACE = 8  # items of each inequality that the search looks at


def known_values_bound(
    evaluator: Evaluator, task: Task[Objective], chosen: Items, steps: int = STEPS
) -> float:
    """Each part S of the set gives f(O) ≤ f(S) + the sum of gain(x | S) over O, and any mean of them holds.

    The best mean is the bound of the linear program over all of them.
    """
    allowed = task.allowed
    stride = len(chosen) // MOST_INEQUALITIES + 1
    kept: list[tuple[float, Floats]] = []
    bound = math.inf
    for at, (value, profits) in enumerate(_inequalities(evaluator, task, chosen)):
        bound = min(bound, value + allowed.most_added(profits))
        if at % stride == 0 and steps:
            kept.append((value, profits))
    if len(kept) > 1 and allowed.room and bound > max(value for value, _ in kept):
        values, table = (np.array(each) for each in zip(*kept, strict=True))
        weights = _best_weights(values, table, allowed, steps)
        bound = min(bound, float(weights @ values) + allowed.most_added(weights @ table))
    return bound if bound == math.inf else rounded_safely(task.objective, bound, 0)


def _inequalities(
    evaluator: Evaluator, task: Task[Objective], chosen: Items
) -> Iterator[tuple[float, Floats]]:
    """A part's value, and for each candidate the last gain that is known on that part or a smaller one."""
    allowed = task.allowed
    known = evaluator.known
    hashes = evaluator.hashes
    members = set(chosen.tolist())
    bases = [(key, base, items) for key, (base, items) in evaluator.asked.items() if members.issuperset(base)]
    bases.sort(key=lambda each: len(each[1]))
    bases.append((evaluator.key_of(members), tuple(members), set()))
    last_gains = np.full(task.objective.n, np.inf)
    before = set(allowed.included.tolist())
    for key, base, items in bases:
        holds = task.objective.monotone or len(base) == len(allowed.included)
        if not (holds and key in known and before.issubset(base)):
            continue
        before = set(base)
        for item in items - before:
            last_gains[item] = min(last_gains[item], known.get(key + hashes[item], np.inf) - known[key])
        last_gains[list(base)] = 0
        profits = last_gains[allowed.candidates]
        if allowed.room == 0 or np.isfinite(profits).all():
            yield known[key], profits


def _best_weights(values: Floats, table: Floats, allowed: Allowed, steps: int) -> Floats:
    """Multiplicative weights: an inequality counts more if it is low on the best set under the mean."""
    profits = np.zeros((len(values), allowed.n))
    profits[:, allowed.candidates] = table
    count = LEADERS_A_PLACE * allowed.room
    if allowed.is_plain and count < allowed.n:
        leaders = as_items(np.argpartition(-profits, count, axis=1)[:, :count].ravel())
        items = items_where(flags_of(np.concatenate([leaders, allowed.included]), allowed.n))
        profits, allowed = profits[:, items], allowed.among(items)
    logarithms = np.zeros(len(values))
    least = math.inf
    best = np.full(len(values), 1 / len(values))
    for step in range(1, steps + 1):
        weights = np.exp(logarithms - logarithms.max())
        weights /= weights.sum()
        found = allowed.best_under(weights @ profits)
        if (bound := weights @ values + found.total) < least:
            least, best = bound, weights
        heights = values + profits[:, found.chosen].sum(1)
        heights -= weights @ heights
        logarithms -= heights / (math.sqrt(step * (weights @ heights**2)) or 1)
    return best
