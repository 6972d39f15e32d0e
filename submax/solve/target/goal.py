"""What a target asks of a set's net value."""

import math
from typing import NamedTuple

import numpy as np

from submax.constraints.task import Task
from submax.errors import UsageError, excerpt
from submax.families.base import SparseFamily
from submax.objectives.base import Objective
from submax.objectives.extras import beyond_given
from submax.objectives.protocols import is_cheap, monotone_word
from submax.support.arrays import as_items, flags_of, items_where
from submax.support.validation import finite_number

FEW_ITEMS = 2000
ROUNDING = 1e-13  # by this share two sums of the same terms may differ


class Target(NamedTuple):
    """As the user gave it."""

    amount: float
    is_share: bool  # then the amount is in percent

    @classmethod
    def of(cls, target: object) -> "Target":
        if not isinstance(target, str):
            return cls(finite_number("--target", target), False)
        text = target.strip()
        try:
            amount = float(text.removesuffix("%"))
        except ValueError:
            amount = math.nan
        if not math.isfinite(amount):
            raise UsageError(f'--target must be a number, or a share such as "95%", not {excerpt(target)}.')
        if text.endswith("%") and not 0 <= amount <= 100:
            raise UsageError(f"--target must be from 0% to 100% of the value of all items, not {text}.")
        return cls(amount, text.endswith("%"))

    @property
    def as_given(self) -> float | str:
        return f"{self.amount:.15g}%" if self.is_share else self.amount


class Goal(NamedTuple):
    value: float
    net_value: float  # the least that counts as reaching the value, which allows for rounding

    @classmethod
    def of(cls, target: Target, task: Task[Objective]) -> "Goal":
        objective = task.objective
        value = target.amount
        if target.is_share:
            whole = net_value_of_all(task)
            # From the top, so that 100% is that very net value, whatever the offset.
            net_value = whole - (objective.offset + whole) * (100 - target.amount) / 100
            value = (objective.offset + whole) * target.amount / 100
        else:
            net_value = value - objective.offset
        rounding = ROUNDING * abs(net_value) + 4 * math.ulp(value)
        if objective.numerics.integral:
            return cls(value, float(math.ceil(net_value - min(rounding, 0.5))))
        return cls(value, net_value - rounding)

    def beyond_all(self, task: Task[Objective], net_value: float) -> UsageError:
        objective, allowed = task
        count = len(beyond_given(objective, allowed.choosable()))
        which = " that can be chosen" * (count + len(objective.given) < objective.n)
        value = figure(objective.offset + net_value)
        return self.out_of_reach(f"all {count:,} items{which} together have a value of {value}")

    def out_of_reach(self, reason: str, remedy: str = "Lower it.") -> UsageError:
        return UsageError(f"The target is {figure(self.value)}, but {reason}. {remedy}")


UNKNOWN = Goal(math.nan, math.inf)  # of a run that was stopped before it had the value of all items


def figure(value: float) -> str:
    return f"{value:,.12g}"


def net_value_of_all(task: Task[Objective]) -> float:
    """A user's function is never evaluated on an excluded item, since it may fail there."""
    objective, allowed = task
    if is_cheap(objective):
        return objective.net_value(as_items(np.arange(objective.n)))
    return objective.net_value(items_where(~flags_of(allowed.excluded, allowed.n)))


def check_reach(goal: Goal, task: Task[Objective]) -> None:
    """Refuse a target that all the items together miss, where their value is quick to find."""
    objective, allowed = task
    items = allowed.choosable()
    if len(items) <= FEW_ITEMS or not is_cheap(objective) or isinstance(objective.family, SparseFamily):
        if (net_value := objective.net_value(items)) < goal.net_value:
            raise goal.beyond_all(task, net_value)
    elif goal.net_value > objective.ceiling - objective.offset + objective.numerics.precision * abs(
        objective.ceiling
    ):
        raise goal.out_of_reach(f"no set has a value over {figure(objective.ceiling)}")


def check_monotone(objective: Objective) -> None:
    if not objective.monotone:
        why = "has a negative score" if objective.may_be_negative else f"is not {monotone_word(objective)}"
        raise UsageError(f"--target needs a monotone objective, and {objective.name} {why}. Use -k instead.")
