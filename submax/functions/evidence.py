"""Whether the values that a run has paid for contradict what it assumes of the function."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from submax.functions.caller import Members, is_single_precision
from submax.functions.evaluator import Evaluator

MOST_NEIGHBOURS = 8  # a set is compared with itself less each of its last members, up to so many


class Gain(NamedTuple):
    """The values of a set without an item, and with it."""

    before: float
    after: float


def contradicted(evaluator: Evaluator, chosen: Members, monotone: bool) -> str | None:
    """The property, "submodular" or "monotone", that fails by more than rounding. Nothing is evaluated."""
    known = evaluator.known
    hashes = evaluator.hashes
    # For each item, the set that it was last added to, and its key.
    last: dict[int, tuple[frozenset[int], int]] = {}
    for key, base, items in _additions(evaluator, chosen):
        if key not in known:
            continue
        members = frozenset(base)
        parts = [0, *(key - hashes[each] for each in base[-MOST_NEIGHBOURS:])]
        parts = [part for part in parts if part in known]
        for item in items:
            if key + hashes[item] not in known:
                continue
            here = Gain(known[key], known[key + hashes[item]])
            if monotone and _exceeds(Gain(here.before, here.before), here, known[0]):
                return "monotone"
            earlier = [last[item][1]] if item in last and last[item][0] <= members else []
            for part in parts + earlier:
                after = known.get(part + hashes[item])
                if after is not None and _exceeds(here, Gain(known[part], after), known[0]):
                    return "submodular"
            last[item] = members, key
    return None


def _additions(evaluator: Evaluator, chosen: Members) -> Iterator[tuple[int, Members, list[int]]]:
    """Sets with their keys, and items outside them whose gains may be known."""
    hashes = evaluator.hashes
    for key, (base, items) in evaluator.asked.items():
        yield key, base, sorted(items.difference(base))
        for item in sorted(items.intersection(base)):
            yield key - hashes[item], tuple(each for each in base if each != item), [item]
    key = 0
    for size, item in enumerate(chosen):
        yield key, chosen[:size], [item]
        key += hashes[item]


def _exceeds(one: Gain, other: Gain, empty_value: float) -> bool:
    excess = (one.after - one.before) - (other.after - other.before)
    return excess > 0 and excess > rounding_of([*one, *other], empty_value)


def rounding_of(values: Sequence[float], empty_value: float) -> float:
    """How far the function's own rounding may move a comparison of these values."""
    share = 1e-6 if is_single_precision(values) else 1e-12
    # A part of the function may be in single precision, even if its result is not.
    return share * max(map(abs, values)) + 1e-6 * max(abs(each - empty_value) for each in values)
