"""The prefix test, and RandBatch, which repeats it."""

from typing import NamedTuple

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.steps.search import last_true
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.thresh_seq import Extension
from submax.constraints.allowed import Allowed
from submax.oracle.queries import GainsAfter, PrefixGains, SequenceGains, Steps
from submax.support.arrays import Flags, Floats, Items, as_items


class Cut(NamedTuple):
    own: Floats  # the gain of each item of the prefix, given those before it
    rest: Floats  # the gain of each other item, given the prefix
    for_damage: bool


class Fit(NamedTuple):
    """A pool under a budget or quotas. Its items count by their `costs`, and pass only while they fit."""

    allowed: Allowed
    members: Items
    pool: Items
    costs: Floats

    def passes(self, gains: Floats, threshold: float) -> Flags:
        """Of the pool's last items, which have these gains once the others are added."""
        length = len(self.pool) - len(gains)
        tracker = self.allowed.tracker(np.concatenate([self.members, self.pool[:length]]))
        passes: Flags = tracker.addable(self.pool[length:]) & (gains >= threshold * self.costs[length:])
        return passes


class PrefixTest(NamedTuple):
    """Cut a shuffled pool after the first prefix that rules out an ε share of it, or does too much damage.

    Damage is the total of the negative gains: the others' given the prefix, and the prefix's own. It is too
    much at ε times the gains of those that still pass. Both tests turn true once, so `bisect` can halve.
    """

    epsilon: float
    bisect: bool
    fit: Fit | None = None

    def _verdict(self, own: Floats, rest: Floats, threshold: float) -> tuple[bool, bool]:
        """Whether to cut here, and whether that is for damage."""
        if self.fit is None:
            passing = rest[rest >= threshold]
            left, whole = len(passing), len(own) + len(rest)
        else:
            passes, costs = self.fit.passes(rest, threshold), self.fit.costs
            passing, left, whole = rest[passes], costs[len(own) :][passes].sum(), costs.sum()
        if left <= (1 - self.epsilon) * whole:
            return True, False
        too_much = bool(self.epsilon * passing.sum() <= -(rest[rest < 0].sum() + own[own < 0].sum()))
        return too_much, too_much

    def cut(self, selection: Selection, pool: Items, longest: int, threshold: float) -> Steps[Cut]:
        if self.bisect:
            return (yield from self._by_halves(selection, pool, longest, threshold))
        own, rest = np.zeros(longest), selection.bounds[pool]
        for length, row in enumerate((yield PrefixGains(selection.state, pool, longest)), 1):
            own[length - 1], rest = rest[0], row[length:]
            ends, for_damage = self._verdict(own[:length], rest, threshold)
            if ends:
                return Cut(own[:length], rest, for_damage)
        return Cut(own, rest, False)

    def _by_halves(self, selection: Selection, pool: Items, longest: int, threshold: float) -> Steps[Cut]:
        own: Floats = yield SequenceGains(selection.state, pool[:longest])
        cuts: dict[int, Cut] = {}

        def goes_on(at: int) -> Steps[bool]:
            (rest,) = yield GainsAfter(selection.state, [pool[: at + 1]], pool[at + 1 :])
            ends, for_damage = self._verdict(own[: at + 1], rest, threshold)
            cuts[at] = Cut(own[: at + 1], rest, for_damage)
            return not ends

        return cuts[min((yield from last_true(longest, goes_on)) + 1, longest - 1)]


def rand_batch(
    problem: Problem,
    selection: Selection,
    threshold: float,
    test: PrefixTest,
    most_damage_cuts: float,
    probability: float = 1,
    costs: Floats | None = None,
) -> Steps[Extension]:
    """Cut a prefix and add it with this probability, until no item passes. Each is spent, added or not.

    After so many cuts for damage, the whole pool is spent (Cui et al. 2023; Amanatidis et al. 2021).
    With `costs`, of all items, the threshold is on gain for cost, and the set keeps the problem's limits.
    """
    added, gain, damage_cuts = [as_items()], 0.0, 0
    if costs is None:
        pool = (yield from selection.passing(threshold)) if selection.room else as_items()
    else:
        pool = selection.free()
        fit = Fit(problem.allowed, selection.members(), pool, costs[pool])
        pool = pool[fit.passes(selection.bounds[pool], threshold)]
        pool = pool[(yield from selection.refresh(pool)) >= threshold * costs[pool]]
    while len(pool) and (room := selection.room):
        if damage_cuts >= most_damage_cuts:
            selection.forbid(pool)
            break
        pool = problem.random.permutation(pool)
        if costs is not None:
            # Those that fit in turn come first.
            sequence = problem.allowed.tracker(selection.members()).admit(pool)
            pool, room = np.concatenate([sequence, np.setdiff1d(pool, sequence)]), len(sequence)
            test = test._replace(fit=Fit(problem.allowed, selection.members(), pool, costs[pool]))
        own, rest, for_damage = yield from test.cut(selection, pool, min(room, len(pool)), threshold)
        prefix, pool = pool[: len(own)], pool[len(own) :]
        selection.forbid(prefix)
        if probability == 1 or problem.random.random() < probability:
            selection.add(prefix)
            selection.learn(pool, rest)
            added.append(prefix)
            pool, gain, damage_cuts = (
                pool[rest >= threshold if test.fit is None else test.fit.passes(rest, threshold)],
                gain + float(own.sum()),
                damage_cuts + for_damage,
            )
    return Extension(np.concatenate(added), gain)
