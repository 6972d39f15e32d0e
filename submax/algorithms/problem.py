"""The problem as an algorithm sees it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from submax.constraints.allowed import Allowed
from submax.kernels.states.state import State
from submax.oracle.queries import Fork, Gains, SetGains, Steps
from submax.support.arrays import Floats, Items, as_items


class Problem:
    """What an algorithm gets: choose at most `k` of the `candidates`, on top of any included items.

    Items are positions from 0. An algorithm builds sets on states of its own, and learns about them only by
    yielding queries. Values are gains over the included items.

    Args:
        base: The included items' state. submax makes each problem, from this and the run's `seed`.
        seed: Of `random`.

    Attributes:
        candidates: The items that may be chosen, ascending.
        n: How many those are.
        k: The most of them that may be chosen.
        monotone: Whether no item ever lowers the value.
        submodular: Whether an old gain is an upper bound on the present one.
        is_lazy: Whether a gain that such a bound rules out may go unasked. `--no-lazy` turns it off.
        random: The only source of randomness with which a seed repeats.
        allowed: Any budget and quotas, for the algorithms that take them.
    """

    def __init__(
        self,
        base: State,
        allowed: Allowed,
        seed: int,
        monotone: bool = False,
        submodular: bool = True,
        is_lazy: bool = True,
    ) -> None:
        self.candidates = allowed.candidates
        self.k = allowed.room
        self.allowed = allowed
        self.monotone = monotone
        self.submodular = submodular
        self.is_lazy = is_lazy and submodular
        self._base = base
        self._seed = seed
        self._branch: tuple[int, ...] = ()  # the way here through the forks, which names the random stream
        self._branch_numbers = count()

    @property
    def n(self) -> int:
        return len(self.candidates)

    @cached_property
    def random(self) -> "np.random.Generator":
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=self._branch))

    def state(self, items: Items | None = None) -> State:
        """A new set, with `add`, `extend`, `remove`, `copy`, `holds`, `members` and `size`.

        Args:
            items: What it holds beside the included items.
        """
        state = self._base.copy()
        if items is not None:
            state.extend(items)
        return state

    def added(self, state: State) -> Items:
        """What a state from `state()` has gained, in order.

        Args:
            state: That state.
        """
        return state.members()[self._base.size :]

    def singleton_gains(self) -> Steps[Floats]:
        """The gain of each candidate on its own."""
        gains: Floats = yield Gains(self._base, self.candidates)
        return gains

    def fork(self, branch: Callable[["Problem", Any], Steps[Any]], arguments: Sequence[Any]) -> Fork:
        """One branch for each argument, each with a random stream of its own. Yield it for their results.

        Args:
            branch: A generator function of a problem and one argument.
            arguments: Those arguments.
        """
        return Fork([branch(self._next_branch(), argument) for argument in arguments])

    def _next_branch(self) -> "Problem":
        problem = type(self)(
            self._base, self.allowed, self._seed, self.monotone, self.submodular, self.is_lazy
        )
        problem._branch = (*self._branch, next(self._branch_numbers))
        return problem

    def best_of(self, sets: Sequence[Items]) -> Steps[Items]:
        """The most valuable of the sets, found in one round. The earliest wins a tie.

        Args:
            sets: Each without the included items.
        """
        return (yield from self.valued_best(sets))[1]

    def valued_best(self, sets: Sequence[Items]) -> Steps[tuple[float, Items]]:
        distinct = list({items.tobytes(): items for items in sets if len(items)}.values())
        if not distinct:
            return 0, as_items()
        values: Floats = yield SetGains(self.state(), distinct)
        best = int(np.argmax(values))
        return (float(values[best]), distinct[best]) if values[best] >= 0 else (0, as_items())
