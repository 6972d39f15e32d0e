"""The one unit of effort, and how much of it bounds and polish get by default.

*Work* is about a nanosecond of one core. It is counted, never measured on a clock, so that a seed gives the
same answer on every machine. Only a time limit brings seconds in.
"""

from dataclasses import dataclass

SECOND_WORK = 1e9
ENTRY_WORK = 1.5  # of reading one entry of an array, for a gain
MULTIPLICATION_WORK = 1 / 30  # of one within a product of matrices

BOUND_SHARE = 0.45  # of the default work; polish gets the rest


@dataclass(frozen=True)
class EffortTuning:
    """The default work, for an input of some number of entries."""

    least: float = 1e6  # enough to close the gap of a toy input
    # A small input gets far more for each entry, up to a time that nobody notices beside start-up.
    per_entry_while_small: float = 3000
    small_limit: float = 1.7e8
    per_entry: float = 30  # beyond that it stays in proportion to reading the input and running greedy


TUNING = EffortTuning()


def default_work(entries: float) -> float:
    while_small = min(TUNING.per_entry_while_small * entries, TUNING.small_limit)
    return TUNING.least + while_small + TUNING.per_entry * entries


def cache_miss_factor(cells: float) -> float:
    """How much slower it is to reach at random into so many cells than into a few."""
    return min(1 + cells / 100_000, 6)
