"""What it costs to compare rows, and which tables are small enough to compare all pairs."""

from dataclasses import dataclass

SINGLE_MULTIPLICATION_WORK = 1 / 40  # as in support/effort.py, but in single precision
SCAN_WORK = 0.6  # of looking at one entry of that product


@dataclass(frozen=True)
class SmallTable:
    """Within both limits, a pass over all pairs takes a few seconds at most."""

    most_rows: int = 20_000  # their quantised matrix takes 1.6 GB
    most_work: float = 5e9  # of the product alone: 20,000 rows of 500 columns
    least_sizeable_work: float = 7e8  # of such a pass, from which a first set is found without one
    most_tiny_pairs: int = 25_000  # finding the near ones takes longer than holding them all


SMALL_TABLE = SmallTable()


def is_small_table(points: int, items: int, entry_cost: float) -> bool:
    pairs = points * items
    product_work = pairs * entry_cost * SINGLE_MULTIPLICATION_WORK
    return pairs <= SMALL_TABLE.most_rows**2 and product_work <= SMALL_TABLE.most_work


def is_tiny_table(points: int, items: int) -> bool:
    return points * items <= SMALL_TABLE.most_tiny_pairs


def is_sizeable(points: int, items: int, entry_cost: float) -> bool:
    return points * items * pair_work(entry_cost) > SMALL_TABLE.least_sizeable_work


def pair_work(entry_cost: float) -> float:
    """Of comparing two rows, and looking at the result."""
    return entry_cost * SINGLE_MULTIPLICATION_WORK + SCAN_WORK
