"""Growing a sample until it is accurate enough for the task, as OPIM-C does (Tang, Tang, Xiao, Yuan 2018)."""

import math
from time import perf_counter
from typing import NamedTuple

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.cascades.diffusion import Diffusion, Sample
from submax.objectives.cascades.sampled import SampledSpread
from submax.objectives.cascades.tuning import TUNING
from submax.support.arrays import Items, as_items, flags_of
from submax.support.memory import free_bytes

BYTES_AN_ENTRY = 40


class StoppingRule(NamedTuple):
    """The sample stops growing at the first of these."""

    accuracy: float
    visits: float
    sets: float
    seconds: float


def sentinels(pilot: Sample, allowed: Allowed, most: int) -> tuple[Items, float]:
    """Candidates at which large sets would end soonest (HIST, Guo et al. 2020), and the mean size then.

    The included items come first, since they are sure to be chosen.
    """
    sets = pilot.sets
    chosen = list[int]()
    owners = sets.owners()
    places = np.arange(len(owners)) - sets.starts[owners]
    lengths = sets.lengths().astype(np.int64)
    is_stop = flags_of(allowed.included, allowed.n)[sets.columns]
    while True:
        np.minimum.at(lengths, owners[is_stop], places[is_stop] + 1)
        mean = (int(lengths.sum()) + len(pilot.lone)) / pilot.size
        if mean <= TUNING.large_set or len(chosen) == most:
            return as_items(chosen), mean
        saved = np.bincount(sets.columns, np.maximum(lengths[owners] - places - 1, 0), allowed.n)
        best = int(allowed.candidates[saved[allowed.candidates].argmax()])
        if saved[best] < 0.1 * lengths.sum():
            return as_items(chosen), mean
        chosen.append(best)
        is_stop = sets.columns == best


class Growth:
    """Greedy's set seems better in its own sample than it is. The sets drawn next show by how much."""

    def __init__(self, whole: Objective, diffusion: Diffusion, allowed: Allowed, rule: StoppingRule) -> None:
        self.whole = whole
        self.diffusion = diffusion
        self.allowed = allowed
        self.rule = rule
        self.accuracy = 0.0  # about the share of the certified ratio that sampling costs
        self._started = perf_counter()

    def grown(self, pilot: Sample, with_sentinels: bool) -> SampledSpread:
        """With `with_sentinels`, the sample may take for granted that some items will be chosen."""
        sample, found = self._first(pilot, with_sentinels)
        largest = min(sample.size << (TUNING.sizes - 1), self.rule.sets)
        bias = 0.0
        while True:
            chosen, seen = self._greedy(found)
            if not seen:
                return found
            if (room := self._room(sample, largest)) < 2:
                self.accuracy = _accuracy(found, seen, bias, sample.size)
                return found
            sizes = [sample.size]
            while 4 * sizes[-1] <= min(room, 32) * sample.size:
                if _accuracy(found, seen, bias, 2 * sizes[-1]) <= self.rule.accuracy:
                    break
                sizes.append(2 * sizes[-1])
            more = [
                self.diffusion.draw("cascades", each, each, self._stops, self._mean, True) for each in sizes
            ]
            true = self.whole.ceiling * sum(int(each.counts(chosen).sum()) for each in more) / sum(sizes)
            bias = max(1 - true / seen, 0) * sample.size**TUNING.bias_power
            sample = Sample.joined([sample, *more])
            found = self._spread_in(sample)
            self.accuracy = _accuracy(found, true, bias, sample.size)
            if self.accuracy <= self.rule.accuracy:
                return found

    def _first(self, pilot: Sample, with_sentinels: bool) -> tuple[Sample, SampledSpread]:
        allowed, rule = self.allowed, self.rule
        most = math.ceil(allowed.room / 10) if with_sentinels and allowed.is_plain else 0
        while True:
            self._sentinels, self._mean = sentinels(pilot, allowed, most)
            self._stops = np.concatenate([allowed.included, self._sentinels])
            size = np.clip(TUNING.first_visits / self._mean, TUNING.pilot_sets, TUNING.most_first_sets)
            if rule.sets < 2 * size:
                size = rule.sets
            sample = self.diffusion.draw("cascades", 0, int(size), self._stops, self._mean, True)
            found = self._spread_in(sample)
            # Sentinels are safe only where the places that they take could have gained little.
            if found.withheld <= max(rule.accuracy, 0.01) * found.evaluate(self._stops):
                return sample, found
            most = len(self._sentinels) // 2

    def _spread_in(self, sample: Sample) -> SampledSpread:
        found = SampledSpread(self.whole, sample, self.whole.ceiling, TUNING.sizes)
        if len(self._sentinels):
            others = np.setdiff1d(self.allowed.candidates, self._sentinels, assume_unique=True)
            gains = Task(found, self.allowed).state(self._sentinels).gains(others)
            found.withheld = len(self._sentinels) * float(gains.max(initial=0))
        return found

    def _greedy(self, found: SampledSpread) -> tuple[Items, float]:
        state = Task(found, self.allowed).state(self._sentinels)
        candidates = self.allowed.candidates
        self.allowed.grow(state, candidates[~state.holds(candidates)])
        return state.members(), state.value

    def _room(self, sample: Sample, largest: float) -> float:
        """By what factor it may grow."""
        return min(
            largest / sample.size,
            self.rule.visits / max(sample.visits, sample.size),
            self.rule.seconds / (perf_counter() - self._started),
            free_bytes() / 2 / BYTES_AN_ENTRY / (len(sample.sets.columns) + sample.size),
        )


def _accuracy(found: SampledSpread, spread: float, bias: float, size: int) -> float:
    """Of a sample of that size. `bias` is the selection bias, as if in a sample of one set."""
    return float(1 - spread / found.highest_at(spread, size) + bias / size**TUNING.bias_power)
