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
    """Choose at most `k` of the ascending `candidates`, on top of the items that `base` already holds.

    Values are gains over `base`. An algorithm builds sets on states of its own, and learns about them
    only by yielding queries. `allowed` has any budget and quotas, for the algorithms that take them.
    """

    def __init__(self, base: State, allowed: Allowed, seed: int, monotone: bool = False) -> None:
        self.candidates = allowed.candidates
        self.k = allowed.room
        self.allowed = allowed
        self.monotone = monotone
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
        state = self._base.copy()
        if items is not None:
            state.extend(items)
        return state

    def added(self, state: State) -> Items:
        """What a state from `state()` has gained, in order."""
        return state.members()[self._base.size :]

    def singleton_gains(self) -> Steps[Floats]:
        """The gain of each candidate on its own."""
        gains: Floats = yield Gains(self._base, self.candidates)
        return gains

    def fork(self, branch: Callable[["Problem", Any], Steps[Any]], arguments: Sequence[Any]) -> Fork:
        """One branch for each argument, each with a random stream of its own."""
        return Fork([branch(self._next_branch(), argument) for argument in arguments])

    def _next_branch(self) -> "Problem":
        problem = Problem(self._base, self.allowed, self._seed, self.monotone)
        problem._branch = (*self._branch, next(self._branch_numbers))
        return problem

    def best_of(self, sets: Sequence[Items]) -> Steps[Items]:
        """The most valuable of the sets, found in one round. The earliest wins a tie."""
        return (yield from self.valued_best(sets))[1]

    def valued_best(self, sets: Sequence[Items]) -> Steps[tuple[float, Items]]:
        distinct = list({items.tobytes(): items for items in sets if len(items)}.values())
        if not distinct:
            return 0, as_items()
        values: Floats = yield SetGains(self.state(), distinct)
        best = int(np.argmax(values))
        return (float(values[best]), distinct[best]) if values[best] >= 0 else (0, as_items())
