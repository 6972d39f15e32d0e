"""What every family gives, and what an objective without a known shape gets."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from submax.bounds.certificate import Certificate
from submax.bounds.relaxation import Relaxation, SemidefiniteBound
from submax.bounds.shortlist import Shortlist
from submax.constraints.allowed import Allowed
from submax.constraints.task import Formula, Task
from submax.data.rows import submatrix, transposed
from submax.exact.model import Model
from submax.kernels.passes.adjacency import columns_between
from submax.kernels.search.lazy import LazyGreedy
from submax.kernels.states.state import State
from submax.oracle.monitor import Monitor
from submax.polish.neighbourhood import Moves, Neighbourhood
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.cores import spread
from submax.support.effort import ENTRY_WORK, cache_miss_factor

if TYPE_CHECKING:
    from submax.polish.search import Search
    from submax.polish.tabu import SwapTable

LEAST_HALVED_ENTRIES = 2e6


class Family(ABC):
    """Only the kernel is needed. The rest is imported when it is met, as start-up is most of a small run."""

    # Whether its relaxation is so far below the gains alone that no shortlist by those will do.
    prices_all_items = False

    @abstractmethod
    def state(self) -> State:
        """The kernel, holding the empty set."""

    def state_for_batches(self) -> State:
        """The same, for an algorithm that tries and adds long sequences, which two cores might share."""
        return self.state()

    @property
    def gain_cost(self) -> float:
        """About how many array entries one gain reads."""
        return 1.0

    def gain_costs(self) -> Floats | float:
        """The same for each item, where they differ."""
        return self.gain_cost

    def move_cost(self, size: int) -> float:
        """The work of adding an item to a set of this size, or dropping one."""
        return self.gain_cost

    def certificate(
        self, task: Task[Formula], good: Items | None, is_polished: bool, seed: int
    ) -> Certificate:
        """`good` is a good set, if one is known."""
        from submax.bounds.from_gains import GainCertificate

        return GainCertificate(task, self, good)

    def search(self, task: Task[Formula], monitor: Monitor, seed: int, exact_size: bool) -> "Search":
        from submax.polish.descent import StepCosts
        from submax.polish.search import Annealing

        costs = StepCosts(ENTRY_WORK * self.gain_costs(), self.move_cost(task.allowed.k))
        if not self.has_swap_table:
            return Annealing(task, self.neighbourhood, costs, monitor, seed, exact_size)
        from submax.polish.tabu import TabuSearch

        return TabuSearch(self.swap_table, task, self.neighbourhood, costs, monitor, seed, exact_size)

    @property
    def has_swap_table(self) -> bool:
        return False

    def swap_table(self, items: Items) -> "SwapTable":
        """On the ascending items, if it `has_swap_table`."""
        raise NotImplementedError

    def most_within(self, allowed: Allowed) -> float:
        """A bound on the net value that does not rest on submodularity."""
        return np.inf

    def ranked(self, task: Task[Formula], items: Items, keep_all: bool) -> Items:
        """The included items, and then the others by falling gain; without `keep_all`, those that gain."""
        return by_falling_gain(task.state(), items, keep_all)

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        """On the shortlist, in which `good` is a good set. None if there is none for this much work."""
        return None

    def relaxation_as_term(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        """For a sum or a multiple, where even one that adds nothing to the general bounds is of use."""
        return self.relaxation(shortlist, good, work)

    def semidefinite_bound(
        self, shortlist: Shortlist, work: float, to_beat: float, may_sample: bool
    ) -> SemidefiniteBound | None:
        """For where the relaxation's says little. Only with `may_sample` may it be statistical."""
        return None

    def neighbourhood(self, shortlist: Shortlist, movable: Items) -> Neighbourhood:
        """For moving these positions of the shortlist in and out. Any item may be swapped for any other."""
        ask = self.gain_cost
        move = self.move_cost(shortlist.allowed.k)
        moves = Moves(ask, move, 1, int(min(len(movable), 4 + move / (ask + 30))))
        items = shortlist.items
        names = as_items(np.arange(items.max(initial=0) + 1))
        return Neighbourhood(
            self.state, names, items[movable], items[shortlist.allowed.included], None, None, moves
        )

    def linear_model(self, items: Items, net_value: float) -> Model | None:
        """On the ascending `items`, for sets of at least this net value. None without one that fits."""
        return None

    def adjusted(self, factor: float, bonus: Floats | None) -> "Family":
        """The family whose net value is `factor` times this one's, plus the `bonus` of each member."""
        return Adjusted(self, factor, bonus)


class SparseFamily(Family):
    """Each item acts on the columns in its row of `rows`. Items that share many are neighbours."""

    rows: SparseRows

    @property
    def gain_cost(self) -> float:
        return self.rows.mean_length()

    def state_on(self, rows: SparseRows, is_first: bool) -> State | None:
        """Of what only these entries add. What no column adds belongs to the first. None if it cannot say."""
        return None

    def state_for_batches(self) -> State:
        """The halves are the same for any number of cores, and so are their sums."""
        from submax.kernels.states.delegating import Halves

        rows = self.rows
        if len(rows.columns) < LEAST_HALVED_ENTRIES:
            return self.state()
        middle = int(np.median(rows.columns[:: len(rows.columns) // 1000 + 1]))

        def half(low: int, high: int) -> State | None:
            return self.state_on(SparseRows(*columns_between(rows, low, high), rows.width), high == middle)

        first, other = spread(lambda ends: half(*ends), [(0, middle), (middle, rows.width + 1)])
        if first is None or other is None:
            return self.state()
        return Halves(first, other, as_items(np.arange(rows.height)), rows.starts, spread)

    def gain_costs(self) -> Floats | float:
        return np.multiply(self.rows.lengths(), self.gain_cost / self.rows.mean_length(), dtype=np.float64)

    def neighbourhood(self, shortlist: Shortlist, movable: Items) -> Neighbourhood:
        plain = super().neighbourhood(shortlist, movable)
        links = submatrix(self.rows.unweighted(), plain.movable)
        rate = 2 * cache_miss_factor(self.rows.width) * self.gain_cost / self.rows.mean_length()
        return plain._replace(links=links, backlinks=transposed(links), moves=Moves(rate, rate, 0.5, 3))


@dataclass(eq=False, repr=False)
class GenericFamily(Family):
    """A kernel about which nothing is known but what it costs."""

    kernel: Callable[[], State]
    gain_work: float
    move_work: float

    def state(self) -> State:
        return self.kernel()

    @property
    def gain_cost(self) -> float:
        return self.gain_work

    def move_cost(self, size: int) -> float:
        return self.move_work


@dataclass(eq=False, repr=False)
class Adjusted(Family):
    """`factor` times a family that cannot take that into its own terms, plus each member's `bonus`."""

    inner: Family
    factor: float
    bonus: Floats | None

    def state(self) -> State:
        return self._around(self.inner.state(), self.bonus)

    def _around(self, state: State, bonus: Floats | None) -> State:
        from submax.kernels.states.delegating import Combined

        return Combined(state, self.factor, None, 0, None, bonus)

    @property
    def gain_cost(self) -> float:
        return self.inner.gain_cost

    def gain_costs(self) -> Floats | float:
        return self.inner.gain_costs()

    def move_cost(self, size: int) -> float:
        return self.inner.move_cost(size)

    @property
    def has_swap_table(self) -> bool:
        return self.inner.has_swap_table

    def swap_table(self, items: Items) -> "SwapTable":
        from submax.polish.tabu import AdjustedTable

        return AdjustedTable(self.inner.swap_table(items), self.factor, self.bonus_of(items))

    def bonus_of(self, items: Items) -> Floats:
        return np.zeros(len(items)) if self.bonus is None else self.bonus[items]

    def most_within(self, allowed: Allowed) -> float:
        own = self.factor * self.inner.most_within(allowed) if self.factor else 0.0
        return own if self.bonus is None else own + allowed.best_under(self.bonus).total

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        from submax.bounds.sums import Joined, Part

        relaxation = self.inner.relaxation_as_term(shortlist, good, work) if self.factor else None
        if relaxation is None:
            return None
        return Joined([Part(self.factor, relaxation)], 0, self.bonus_of(shortlist.items))

    def neighbourhood(self, shortlist: Shortlist, movable: Items) -> Neighbourhood:
        inner = self.inner.neighbourhood(shortlist, movable)

        def new_state() -> State:
            state = inner.new_state()
            if self.bonus is None:
                return self._around(state, None)
            # The state may have more items than the neighbourhood names, and those never move.
            return self._around(state, np.pad(self.bonus[inner.names], (0, state.n - len(inner.names))))

        return inner._replace(new_state=new_state)

    def linear_model(self, items: Items, net_value: float) -> Model | None:
        bonus = self.bonus_of(items)
        least = (net_value - float(np.maximum(bonus, 0).sum())) / self.factor if self.factor else -np.inf
        if (model := self.inner.linear_model(items, least)) is None:
            return None
        profits = self.factor * model.profits
        profits[: len(items)] += bonus
        return model._replace(profits=profits, constant=self.factor * model.constant)


def scaled_and_added(linear: Floats, factor: float, bonus: Floats | None) -> Floats:
    return factor * linear if bonus is None else factor * linear + bonus


def by_falling_gain(state: State, items: Items, keep_all: bool) -> Items:
    """The state's members, and then these items in greedy's order."""
    items = np.sort(items[~state.holds(items)])
    greedy = LazyGreedy(state, items, state.gains(items), -np.inf if keep_all else 0)
    greedy.advance(state.size + len(items), 2**62)
    return state.members()
