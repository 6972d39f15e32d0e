"""How hard the search for the least cost tries."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TargetTuning:
    first_size: int = 32  # of greedy's set on a surrogate, which is made for a size
    growth: int = 3  # of that size, until the target is reached
    most_searches: int = 10  # probes with polish, without a time limit
    most_large_searches: int = 2  # the same on a large table, where each takes seconds
    most_bounds: int = 8  # probes that are only for the bound
    first_step: float = 0.01  # of the cost: the least by which it falls after a probe has succeeded
    close_enough: float = 0.002  # of the cost: a bracket this narrow is not worth another probe for the bound
    finest_share: float = 1e-5  # of the cost, to which known multipliers are made to bound it
    time_share: float = 0.6  # of the time that is left, for one probe
    last_seconds: float = 0.05  # with no more left, a probe gets all of it


TUNING = TargetTuning()
