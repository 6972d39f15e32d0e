"""The procedure PIG, with its steps Update, Distribute and Prefix-Selection."""

from collections.abc import Sequence

import numpy as np

from submax.algorithms.interlacing.turns import take
from submax.algorithms.problem import Problem
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.thresh_seq import longest_good_prefix
from submax.oracle.queries import Fork, SequenceGains, Steps
from submax.support.arrays import Floats, Items, as_items


class Pool:
    """One of the interlaced sets: the paper's A (`selection`), K (`kept`), τ and C (`candidates`)."""

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self.kept = [as_items()]
        self.threshold = selection.largest_bound()
        self.candidates = selection.worth_asking(self.threshold)
        self.live = True


class ParallelInterlacing:
    """Grows disjoint sets at the same rate, by many items a round where their pools allow it."""

    def __init__(self, problem: Problem, selections: Sequence[Selection], lowest: float, epsilon: float):
        self.random, self.lowest, self.epsilon = problem.random, lowest, epsilon
        self.selections = selections
        self.pools = [Pool(each) for each in selections]

    def grow(self, room: int) -> Steps[list[Items]]:
        while room and (added := (yield from self.step(room))):
            room -= added
        return [np.concatenate(pool.kept) for pool in self.pools]

    def step(self, room: int) -> Steps[int]:
        """Extend every live set alike. Return by how many items, which is 0 when none is live."""
        yield Fork([self.update(pool) for pool in self.pools if pool.live])
        live = [pool for pool in self.pools if pool.live]
        if not live:
            return 0
        if min(len(pool.candidates) for pool in live) < 2 * len(self.pools):
            yield from self.add_one_each(live)
            return 1
        return (yield from self.add_prefixes(live, self.distribute(live, room)))

    def update(self, pool: Pool) -> Steps[None]:
        pool.live = pool.threshold >= self.lowest
        among: Items | None = pool.candidates
        while pool.live:
            pool.candidates = yield from pool.selection.passing(pool.threshold, among)
            if len(pool.candidates):
                return
            pool.threshold, among = pool.threshold * (1 - self.epsilon), None
            pool.live = pool.threshold >= self.lowest and pool.threshold > 0

    def add_one_each(self, live: list[Pool]) -> Steps[None]:
        for pool in live:
            # The gains are known, so this takes a round only if the others have emptied the pool.
            yield from self.update(pool)
            if pool.live:
                item = self.random.choice(pool.candidates, 1)
                take(self.selections, pool.selection, item)
                pool.kept.append(item)

    def distribute(self, live: list[Pool], room: int) -> list[Items]:
        """Disjoint random sequences of equal length, one from each pool's share of its candidates."""
        held = np.zeros(len(live[0].selection.bounds), bool)
        shares = {}
        for pool in sorted(live, key=lambda pool: len(pool.candidates)):
            free = pool.candidates[~held[pool.candidates]]
            shares[pool] = self.random.choice(free, len(pool.candidates) // len(self.pools), replace=False)
            held[shares[pool]] = True
        length = min(room, *map(len, shares.values()))
        return [shares[pool][:length] for pool in live]

    def add_prefixes(self, live: list[Pool], sequences: list[Items]) -> Steps[int]:
        pairs = list(zip(live, sequences, strict=True))
        answers: list[Floats] = yield [SequenceGains(pool.selection.state, items) for pool, items in pairs]
        prefixes = [
            gains[: longest_good_prefix(gains, pool.threshold, self.epsilon)]
            for pool, gains in zip(live, answers, strict=True)
        ]
        batch = min(map(len, prefixes))
        for (pool, sequence), gains in zip(pairs, prefixes, strict=True):
            good_neutral_negative = (gains < pool.threshold).astype(int) + (gains < 0)
            taken = np.argsort(good_neutral_negative, kind="stable")[:batch]
            take(self.selections, pool.selection, sequence[taken])
            pool.kept.append(sequence[taken[gains[taken] >= 0]])
        return batch
