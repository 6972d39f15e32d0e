"""The best bound that is known for a task."""

from submax.arrays import Items
from submax.bounds.general import bound_from, rounded_safely
from submax.task import Task


def upper_bound(task: Task, chosen: Items) -> tuple[float, int]:
    """A number that no allowed set's value exceeds, and the queries spent on it."""
    objective = task.objective
    bound = bound_from(task.state(), objective.evaluate(task.included), task.candidates, task.room)
    queries = len(task.candidates)
    if objective.monotone:
        state = task.state(chosen)
        bound = min(bound, bound_from(state, objective.evaluate(state.members()), task.candidates, task.room))
        queries += len(task.candidates) - int(state.holds(task.candidates).sum())
    return rounded_safely(objective, bound), queries


def best_bound(task: Task) -> float:
    """A bound for a task that has no answer yet."""
    return upper_bound(task, task.included)[0]
