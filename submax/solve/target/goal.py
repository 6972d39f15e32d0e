"""What a target asks of a set's net value."""

import math
from typing import NamedTuple

import numpy as np

from submax.constraints.task import Task
from submax.data.report import total_weight
from submax.errors import UsageError, flag
from submax.families.base import SparseFamily
from submax.objectives.base import Objective
from submax.objectives.combination import loss_of, terms_of
from submax.objectives.extras import beyond_given
from submax.objectives.protocols import Bottleneck, has_loss, is_cheap, monotone_word
from submax.solve.target.target import Target
from submax.support.arrays import as_items, flags_of, items_where

FEW_ITEMS = 2000
ROUNDING = 1e-13  # by this share two sums of the same terms may differ


class Goal(NamedTuple):
    value: float
    net_value: float  # the least that counts as reaching the value, which allows for rounding
    target: Target
    loss: float | None = None  # that the value comes to, where sets are judged by one

    @classmethod
    def unknown(cls, target: Target) -> "Goal":
        """Of a run that was stopped before it had the value of all items."""
        return cls(math.nan, math.inf, target)

    @classmethod
    def of(cls, target: Target, task: Task[Objective]) -> "Goal":
        objective = task.objective
        value = target.amount
        net_value = value - objective.offset
        if target.kind == "share":
            whole = net_value_of_all(task)
            # From the top, so that 100% is that very net value, whatever the offset.
            net_value = whole - (objective.offset + whole) * (100 - target.amount) / 100
            value = (objective.offset + whole) * target.amount / 100
        elif target.is_on_loss:
            net_value = 0.0 - target.amount * _loss_unit(target, objective)
            value = objective.offset + net_value
        loss = 0.0 - net_value if has_loss(objective) else None
        rounding = ROUNDING * abs(net_value) + (0 if target.is_on_loss else 4 * math.ulp(value))
        least = (
            math.ceil(net_value - min(rounding, 0.5)) if objective.numerics.integral else net_value - rounding
        )
        return cls(value, _above_empty_set(least, task) if target.is_on_loss else float(least), target, loss)

    def in_words(self, objective: Objective, net_value: float, is_limit: bool = False) -> str:
        """In the target's own units. A limit is one that no set goes beyond."""
        if not self.target.is_on_loss:
            return f"a value {'over' if is_limit else 'of'} {figure(objective.offset + net_value)}"
        loss = max(0.0 - net_value, 0.0) / _loss_unit(self.target, objective)
        return f"{self._measure} {'below' if is_limit else 'of'} {figure(loss)}"

    @property
    def _measure(self) -> str:
        return "a mean loss" if self.target.kind == "mean" else "a loss"

    @property
    def text(self) -> str:
        return (
            f"{self._measure} of {figure(self.target.amount)}"
            if self.target.is_on_loss
            else figure(self.value)
        )

    def beyond_all(self, task: Task[Objective], net_value: float) -> UsageError:
        objective, allowed = task
        count = len(beyond_given(objective, allowed.choosable()))
        which = " that can be chosen" * (count + len(objective.given) < objective.n)
        return self.out_of_reach(
            f"all {count:,} items{which} together have {self.in_words(objective, net_value)}"
        )

    def out_of_reach(self, reason: str, more: str = ".") -> UsageError:
        remedy = "Raise it" if self.target.is_on_loss else "Lower it"
        return UsageError(f"The target is {self.text}, but {reason}. {remedy}{more}")


def _loss_unit(target: Target, objective: Objective) -> float:
    return total_weight(objective.report.facts, objective.n) if target.kind == "mean" else 1.0


def _above_empty_set(net_value: float, task: Task[Objective]) -> float:
    """Without any item the rows have no loss to speak of, only the one that the formula makes up."""
    objective = task.objective
    empty = objective.net_value(as_items())
    if net_value > empty or objective.offset + empty > 0 or len(task.allowed.first_set()):
        return float(net_value)
    return min(empty * (1 - 1e-9), objective.net_value(task.allowed.choosable()))


def figure(value: float) -> str:
    return f"{value:,.12g}"


def net_value_of_all(task: Task[Objective]) -> float:
    """A user's function is never evaluated on an excluded item, since it may fail there."""
    objective, allowed = task
    if all(is_cheap(term.objective) for term in terms_of(objective)):
        return objective.net_value(as_items(np.arange(objective.n)))
    return objective.net_value(items_where(~flags_of(allowed.excluded, allowed.n)))


def check_reach(goal: Goal, task: Task[Objective]) -> None:
    """Refuse a target that all the items together miss, where their value is quick to find."""
    objective, allowed = task
    items = allowed.choosable()
    highest = objective.ceiling - objective.offset
    if len(items) <= FEW_ITEMS or not is_cheap(objective) or isinstance(objective.family, SparseFamily):
        if (net_value := objective.net_value(items)) < goal.net_value:
            raise goal.beyond_all(task, net_value)
    elif goal.net_value > highest + objective.numerics.precision * abs(objective.ceiling):
        raise goal.out_of_reach(f"no set has {goal.in_words(objective, highest, True)}")


def check_target(target: Target, objective: Objective) -> None:
    if isinstance(objective, Bottleneck) and objective.monotone and target.kind != "loss":
        raise UsageError(f"{objective.name}'s target is a radius alone. Pass --target-loss.")
    if target.is_on_loss and not has_loss(objective):
        why = "has scores beside its loss" if loss_of(objective, as_items()) is not None else "has none"
        raise UsageError(
            f"{flag(target.keyword)} needs an objective that is judged by a loss, and {objective.name} "
            f"{why}. Use --target instead."
        )
    if not objective.monotone:
        why = "has a negative score" if objective.may_be_negative else f"is not {monotone_word(objective)}"
        raise UsageError(f"--target needs a monotone objective, and {objective.name} {why}. Use -k instead.")
