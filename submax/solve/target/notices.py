"""What a target comes to, where that may surprise."""

import math

from submax.constraints.task import Task
from submax.data.report import total_weight
from submax.objectives.base import Objective
from submax.objectives.protocols import Covers
from submax.solve.target.goal import Goal
from submax.support.arrays import Items


def target_notices(goal: Goal, task: Task[Objective], chosen: Items, is_reached: bool) -> list[str]:
    notices = _as_a_loss(goal, task.objective) + _meant_as_share(goal, task.objective)
    return notices + _left_uncovered(goal, task, chosen) if is_reached else notices


def _as_a_loss(goal: Goal, objective: Objective) -> list[str]:
    if goal.loss is None or goal.target.is_on_loss:
        return []
    mean = goal.loss / total_weight(objective.report.facts, objective.n)
    return [
        f"--target is about the value, most of which any one item has. It comes to a loss of "
        f"{goal.loss:,.6g}, a mean of {mean:,.6g}. To set those, pass --target-loss or --target-mean."
    ]


def _meant_as_share(goal: Goal, objective: Objective) -> list[str]:
    amount, kind = goal.target
    if kind != "value" or not 0 < amount < 1 or not 10 < objective.ceiling < math.inf:
        return []
    return [f"The target is a value of {amount:g}. For that share, pass --target {100 * amount:g}%."]


def _left_uncovered(goal: Goal, task: Task[Objective], chosen: Items) -> list[str]:
    objective, allowed = task
    if (cover := objective.offers(Covers)) is None:
        return []
    left, total = cover.uncovered(chosen)
    if left <= 1e-12 * total:
        return []
    unreachable = cover.uncovered(allowed.choosable())[0]
    reach = "out of the reach of every item that can be chosen"
    why = "the target asks for no more"
    if unreachable >= left - 1e-12 * total:
        why = f"that much is {reach}"
    elif unreachable > 1e-12 * total:
        why = f"{unreachable:,.10g} is {reach}, and {why}"
        if goal.target.kind == "share":
            why += ". A share counts only what all items together cover"
    return [f"The set leaves {left:,.10g} of {total:,.10g} uncovered, or {100 * left / total:.3g}%: {why}."]
