"""The least cost of a target lies between that of the cheapest set found, and a bound."""

from collections.abc import Callable
from dataclasses import dataclass, field

from submax.constraints.allowed import Allowed
from submax.constraints.limits import Limits
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.protocols import has_bounds, hides_estimate, is_cheap, is_estimate
from submax.solve.settings import Settings
from submax.solve.target.goal import Goal
from submax.solve.target.tuning import TUNING
from submax.support.arrays import Items, as_items


@dataclass(eq=False, repr=False)
class CostBracket:
    """A cost is a whole number: of the units of `Limits`, or without costs, of items."""

    task: Task[Objective]
    settings: Settings
    goal: Goal
    best: Items = field(init=False)  # allowed. Until one reaches the goal, the set that comes nearest
    net_value: float = field(init=False)
    least: int = field(init=False)  # no allowed set of less cost reaches the goal
    scans: bool = True  # whether the objective's own kernel can be afforded, and is to be trusted
    can_bound: bool = True  # whether a probe for a bound is worth making
    grown: Items = field(default_factory=as_items)  # greedy's set, before any item was dropped
    is_large: bool = False  # whether a probe takes long
    is_whole_cover: bool = False  # it was solved as a whole cover, to which probes would add nothing
    has_bound: bool = False  # beyond the cost of what every allowed set holds
    is_statistical: bool = False  # whether `least` rests on a sample
    probes: int = 0
    bound_queries: int = 0

    def __post_init__(self) -> None:
        self.best = self.task.allowed.first_set()
        self.net_value = self.task.objective.net_value(self.best)
        self.least = self.cost
        may_ask = is_cheap(self.task.objective) or self.settings.polish
        self.can_bound = (
            self.settings.bound and may_ask and not self.is_estimate and has_bounds(self.task.objective)
        )

    @property
    def is_estimate(self) -> bool:
        return is_estimate(self.task.objective) or hides_estimate(self.task.objective)

    @property
    def prices(self) -> Limits | None:
        """None where items are only counted."""
        limits = self.task.allowed.limits
        return None if limits is None or limits.original_costs is None else limits

    def cost_of(self, items: Items) -> int:
        return len(items) if self.prices is None else int(self.prices.costs[items].sum())

    @property
    def cost(self) -> int:
        return self.cost_of(self.best)

    @property
    def is_reached(self) -> bool:
        return self.net_value >= self.goal.net_value

    def within(self, allowed: Allowed, limit: int) -> Allowed | None:
        """Those of the sets that cost no more than this."""
        return allowed.within(k=limit) if self.prices is None else allowed.within(budget=float(limit))

    def offer(self, items: Items, net_value: float) -> None:
        if self.is_reached:
            is_cheaper = (self.cost_of(items), len(items)) < (self.cost, len(self.best))
            is_better = net_value >= self.goal.net_value and is_cheaper
        else:
            is_better = net_value > self.net_value
        if is_better and self.task.allowed.allows(items):
            self.best, self.net_value = items, net_value

    def rule_out(self, allowed: Allowed, below: int, bound_on: Callable[[Allowed], float]) -> None:
        """Raise `least`, at most to `below`, by bisection with a bound on the net values of cheaper sets."""
        self.has_bound = True
        while below - self.least > TUNING.finest_share * below:
            limit = (self.least + below) // 2
            cheaper = self.within(allowed, limit)
            if cheaper is None or bound_on(cheaper) < self.goal.net_value:
                self.least = limit + 1
            else:
                below = limit
