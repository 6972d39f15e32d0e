"""How much work bounds and polish get by default.

Work is counted in array entries read, each weighted by about the nanoseconds that it takes. It is never
measured on a clock, so that a seed gives the same answer on every machine.
"""

LEAST, PER_ENTRY_WHILE_SMALL, SMALL_LIMIT, PER_ENTRY = 1e6, 3000, 1.7e8, 30
BOUND_SHARE = 0.45


def default_work(entries: float) -> float:
    """It grows with the input, so as to stay in proportion to reading it and running greedy."""
    return LEAST + min(PER_ENTRY_WHILE_SMALL * entries, SMALL_LIMIT) + PER_ENTRY * entries


def crowded_work(work: float) -> float:
    """For polish where items overlap heavily. Greedy is then further from the best, and moves gain less."""
    return work + min(3 * work, 2 * SMALL_LIMIT)


def memory_drag(cells: float) -> float:
    """How much slower it is to reach at random into so many cells than into a few."""
    return min(1 + cells / 100_000, 6)
