"""Random numbers that depend on a row's number alone, and so not on who reads it, or in which block."""

import numpy as np

from submax.support.arrays import Floats, Offsets


def stream_of(*seeds: int) -> int:
    return int(np.random.SeedSequence(seeds).generate_state(1, np.uint64)[0])


def uniform(numbers: Offsets, stream: int) -> Floats:
    """In [0, 1): SplitMix64's outputs at these positions."""
    bits = numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(stream)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    shares: Floats = np.multiply((bits ^ (bits >> np.uint64(31))) >> np.uint64(11), 2.0**-53, dtype=float)
    return shares


def poisson(numbers: Offsets, stream: int, means: Floats) -> Offsets:
    """For means of at most 1, by inverting the distribution."""
    left = uniform(numbers, stream)
    counts = np.zeros(len(numbers), np.int64)
    at = np.arange(len(numbers))
    chances = np.exp(-means)
    for count in range(1, 20):
        goes_on = left >= chances
        at, left, chances = at[goes_on], (left - chances)[goes_on], chances[goes_on]
        counts[at] = count
        chances = chances * means[at] / count
    return counts
