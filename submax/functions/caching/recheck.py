"""Telling by its behaviour whether a function is still the one that a cache recorded."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from submax.functions.caching.cache import Cache, Record
from submax.functions.caching.item_data import item_data_digest
from submax.functions.caller import Members, is_single_precision
from submax.functions.evaluator import Evaluator

# Relative. A sum that is taken in another order differs by less.
ROUNDING = 1e-11
SINGLE_ROUNDING = 1e-6


@dataclass(frozen=True)
class RecheckTuning:
    """Every run on a cache pays for these evaluations, so they are few and well chosen."""

    sets: int = 12  # that are evaluated again
    sizes: int = 4  # that they have at least, since a change may show only in large sets or in small ones
    pool: int = 2000  # of recorded sets to choose from, which spares reading a large cache twice


TUNING = RecheckTuning()


class Recheck:
    """`tick` is called while the workers are awaited, and may raise to give up."""

    def __init__(self, evaluator: Evaluator, cache: Cache) -> None:
        self.evaluator = evaluator
        self.cache = cache
        self._confirmed: set[int] = set()
        self._usual_size = 0.0
        # Taken before any evaluation, which might fill a memo.
        self._item_data = item_data_digest(evaluator.caller.function, len(evaluator.hashes))

    def on_opening(self, excluded: Collection[int], tick: Callable[[], None]) -> None:
        # An item may be excluded just because the function fails on it.
        barred = set(excluded)
        pool = [record for record in self.cache.sample(TUNING.pool) if barred.isdisjoint(record.members)]
        if pool:
            self._usual_size = median(abs(record.value) for record in pool)
            self._confirm(revealing_records(pool), tick)
        before = self.cache.item_data()
        if before is not None and before != self._item_data:
            usable = (record for record in self.cache.recorded() if barred.isdisjoint(record.members))
            key_of = self.evaluator.key_of
            records = one_for_each_item(usable)
            self._confirm([each for each in records if key_of(each.members) not in self._confirmed], tick)
        # The data of excluded items has not been checked, and may yet be used by another run.
        if before is None or (before != self._item_data and not barred):
            self.cache.note_item_data(self._item_data)

    def needs_check(self, answer: Members) -> bool:
        key = self.evaluator.key_of(answer)
        return key in self.evaluator.recalled and key not in self._confirmed

    def on_answer(self, answer: Members, tick: Callable[[], None]) -> None:
        self._confirm([Record(answer, self.evaluator.recalled[self.evaluator.key_of(answer)])], tick)

    def _confirm(self, records: Sequence[Record], tick: Callable[[], None]) -> None:
        evaluator = self.evaluator
        values = evaluator.unrecorded_values([record.members for record in records], tick)
        for (members, recorded), value in zip(records, values, strict=True):
            share = SINGLE_ROUNDING if is_single_precision([recorded, value]) else ROUNDING
            if abs(value - recorded) > share * max(abs(value), abs(recorded), self._usual_size):
                self.cache.take_back()
                raise self.cache.refusal(
                    f"this cache was made for another function, or other data: it has {recorded!r} for the "
                    f"set {evaluator.shown(members)}, and {evaluator.name} now gives {value!r}",
                    "Name another --cache file, or pass --no-cache-check if the function is noisy.",
                )
            self._confirmed.add(evaluator.key_of(members))


def one_for_each_item(records: Iterable[Record]) -> list[Record]:
    """The smallest set that holds it, where the others hide least of it."""
    smallest: dict[int, Record] = {}
    for record in records:
        for item in record.members:
            if item not in smallest or len(record.members) < len(smallest[item].members):
                smallest[item] = record
    return list(dict.fromkeys(smallest.values()))


def revealing_records(pool: Sequence[Record]) -> list[Record]:
    """Those most likely to show a change: the best, some of each size, and then as many items as can be.

    Among equals the better set is taken, since its items are nearer to being chosen.
    """
    left = sorted(pool, key=lambda record: -record.value)
    sizes = sorted({len(record.members) for record in left} - {0})
    spread = np.linspace(0, len(sizes) - 1, min(TUNING.sizes, len(sizes))).round().astype(int)
    wanted_sizes = [sizes[at] for at in spread]
    chosen = [left.pop(0)]
    seen = set(chosen[0].members)
    while left and len(chosen) < TUNING.sets:
        size = wanted_sizes.pop() if wanted_sizes else None
        among = [record for record in left if len(record.members) == size] or left
        record = max(among, key=lambda record: len(set(record.members) - seen))
        left.remove(record)
        chosen.append(record)
        seen.update(record.members)
    return chosen
