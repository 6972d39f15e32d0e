"""The state of a user's function: just the set. Every answer is a difference of evaluated values."""

from itertools import accumulate, pairwise

import numpy as np

from submax.functions.caller import Members, Request
from submax.functions.evaluator import Evaluator
from submax.kernels.states.delegating import PythonState
from submax.support.arrays import Floats, Items, Offsets


class FunctionState(PythonState):
    """Changing the set evaluates nothing, so `value` is not kept."""

    def __init__(self, evaluator: Evaluator) -> None:
        super().__init__(len(evaluator.hashes), False)
        self.evaluator = evaluator

    def entering(self, item: int) -> None:
        pass

    left = entering

    def add(self, item: int) -> None:
        self.put(item, True)

    def extend(self, items: Items) -> None:
        for item in items.tolist():
            self.put(item, True)

    def remove(self, item: int) -> None:
        self.put(item, False)

    def _with(self, items: Items) -> Members:
        return tuple(dict.fromkeys([*self.members().tolist(), *items.tolist()]))

    def _gains(self, base: Members, items: Items) -> Floats:
        evaluator = self.evaluator
        inside = set(base)
        listed = items.tolist()
        if not listed:
            return np.zeros(0)
        key = evaluator.key_of(base)
        hashes = evaluator.hashes
        evaluator.asked.setdefault(key, (base, set()))[1].update(listed)
        requests = [
            Request(key - hashes[item], tuple(each for each in base if each != item))
            if item in inside
            else Request(key + hashes[item], base, (item,))
            for item in listed
        ]
        values = evaluator.values([Request(key, base), *requests])
        gains: Floats = np.where(
            [item in inside for item in listed], values[0] - values[1:], values[1:] - values[0]
        )
        return gains

    def gain_of(self, item: int) -> float:
        return float(self.gains(np.array([item], np.int32))[0])

    def gains(self, items: Items) -> Floats:
        return self._gains(self._with(items[:0]), items)

    def trial_gains(self, sets: Items, starts: Offsets) -> Floats:
        gains = np.zeros(len(sets))
        hashes = self.evaluator.hashes
        for first, end in pairwise(starts.tolist()):
            places = first + np.flatnonzero(~self.holds(sets[first:end]))
            if len(places):
                order = self._with(sets[places])
                keys = list(accumulate((hashes[item] for item in order), initial=0))
                chain = [Request(keys[size], order[:size]) for size in range(self.size, len(order) + 1)]
                gains[places] = np.diff(self.evaluator.values(chain))
        return gains

    def set_gains(self, sets: Items, starts: Offsets) -> Floats:
        grown = [self._with(sets[first:end]) for first, end in pairwise(starts.tolist())]
        values = self.evaluator.values(
            self.evaluator.requests([self._with(sets[:0]), *grown] if grown else [])
        )
        return values[1:] - values[:1]

    def gains_along(self, sequences: Items, positions: Offsets) -> Floats:
        rows = [
            [self._gains(self._with(row[:at]), row[at : at + 1])[0] for at in positions.tolist()]
            for row in sequences
        ]
        return np.array(rows).reshape(len(sequences), len(positions))

    def prefix_values(self, sequences: Items, lengths: Offsets) -> Floats:
        prefixes = [row[:length] for row, own in zip(sequences, lengths, strict=True) for length in own]
        return self.set_gains(np.concatenate(prefixes), np.append(0, lengths.cumsum())).reshape(lengths.shape)

    def gains_after(self, sets: Items, starts: Offsets, items: Items) -> Floats:
        rows = [self._gains(self._with(sets[first:end]), items) for first, end in pairwise(starts.tolist())]
        return np.array(rows).reshape(len(starts) - 1, len(items))

    def prefix_gains(self, sequence: Items, lengths: Offsets, items: Items) -> Floats:
        rows = np.zeros((len(lengths), len(items)))
        for row, length in zip(rows, lengths.tolist(), strict=True):
            outside = ~np.isin(items, sequence[:length])
            row[outside] = self._gains(self._with(sequence[:length]), items[outside])
        return rows
