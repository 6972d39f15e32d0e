"""FAST: the Fast Adaptive Sequencing Technique."""

import math

import numpy as np

from submax.algorithms.problem import Problem
from submax.algorithms.spec import GREEDY_RATIO, Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.search import geometric, geometric_sizes, last_true
from submax.algorithms.steps.selection import Selection
from submax.errors import UsageError
from submax.oracle.queries import Gains, GainsAfter, SequenceGains, SetGains, Steps
from submax.support.arrays import Floats, Items, as_items


def fast(
    problem: Problem, *, epsilon: float = 0.025, delta: float = 0.05, strict: bool = False
) -> Steps[Items]:
    """Shuffle the items that might reach a threshold, and take all that do given those before them.

    If that rules out few of the rest, also take the longest prefix after which most still reach it
    (Breuer, Balkanski and Singer 2020, Algorithms 1 and 2, with lazy updates). `strict` is the printed
    search over guesses v of the optimum: ratio 1 − 1/e − 4ε with probability 1 − δ, for large k only.

    That search stalls where the k best singletons overlap, so the default departs from it twice. It
    lowers v to f(S) plus the k best known gains, still an upper bound, and goes on until S is full.
    And it takes at most 3εk items below the threshold, which makes the ratio
    1 − exp(−(1 − ε)(1 − 3ε)) hold always and for every k. That costs it the paper's bound on rounds:
    once those are used up, it is only sure that every few rounds add an item.
    """
    if epsilon >= 1 / 3:
        raise UsageError(f"fast needs an --epsilon below 1/3, not {epsilon}.")
    empty = yield from Selection.start(problem)
    largest, ceiling = empty.largest_bound(), empty.headroom()
    if largest <= 0:
        return as_items()
    scale = (2 + epsilon) / (epsilon**2 * (1 - 3 * epsilon))
    if not strict:
        run = Run(problem, empty, epsilon, scale * math.log(2 / delta), int(3 * epsilon * problem.k))
        return (yield from run.with_falling_guess(ceiling))

    searches = search_depth(problem.k, epsilon)
    samples = scale * math.log(4 * searches * math.log(max(problem.n, 3)) / (delta * epsilon**2))
    runs: list[Run] = []

    def reaches(guess: float) -> Steps[bool]:
        runs.append(Run(problem, empty.copy(), epsilon, samples, problem.k))
        yield from runs[-1].with_guess(guess)
        return runs[-1].value >= GREEDY_RATIO * guess

    if not (yield from reaches(ceiling)):
        guesses = geometric(largest, ceiling, 1 / (1 - epsilon))[:-1]
        yield from last_true(len(guesses), lambda at: reaches(guesses[at]))
    return max(runs, key=lambda run: run.value).selection.members()


class Run:
    """One set, grown by Algorithm 2. At most `misses_left` of its items may miss their threshold."""

    def __init__(
        self, problem: Problem, selection: Selection, epsilon: float, samples: float, misses_left: int
    ):
        self.problem, self.selection, self.epsilon = problem, selection, epsilon
        self.samples, self.misses_left = math.ceil(samples), misses_left
        self.value = 0.0
        self._batch = 4 * problem.k  # how many old bounds `best_gain` asks about first
        self._empty = problem.state()

    def threshold(self, guess: float) -> float:
        return (1 - self.epsilon) * (guess - self.value) / self.problem.k

    def with_guess(self, guess: float) -> Steps[None]:
        for _ in range(math.ceil(1 / self.epsilon)):
            if self.selection.room and self.value < guess:
                yield from self.exhaust(self.threshold(guess))

    def with_falling_guess(self, guess: float) -> Steps[Items]:
        is_doubtful = False
        while self.selection.room and (headroom := self.selection.headroom()) > 0:
            # On a monotone objective the old guess cannot fall below the value, but for rounding.
            left = min(guess - self.value, headroom) if guess > self.value else headroom
            guess, level = self.value + left, (1 - self.epsilon) * left / self.problem.k
            # Once old bounds have kept a level above every gain, each later one is set below the best.
            if is_doubtful:
                level = min(level, (1 - self.epsilon) * (yield from self.best_gain()))
            room = self.selection.room
            yield from self.exhaust(max(level, math.ulp(0)))
            is_doubtful |= self.selection.room == room
        return self.selection.members()

    def best_gain(self) -> Steps[float]:
        """It asks about the largest old bounds: a few more than had to be asked about the last time."""
        selection, before = self.selection, self.selection.bounds.copy()
        while len(selection.stale(selection.leader())) and selection.largest_bound() > 0:
            stale = selection.stale(selection.may_pass(math.ulp(0)))
            order = np.argsort(-selection.bounds[stale], kind="stable")
            yield from selection.refresh(stale[order[: self._batch]])
            self._batch *= 4
        best = selection.largest_bound()
        self._batch = self.problem.k + 3 * int(np.count_nonzero(before >= best)) // 2
        return best

    def exhaust(self, threshold: float) -> Steps[None]:
        """Add items until the set is full or none reaches the threshold."""
        selection = self.selection
        candidates = selection.worth_asking(threshold)
        while len(candidates) and selection.room:
            sequence = self.problem.random.permutation(candidates)
            gains: Floats = yield SequenceGains(selection.state, sequence)
            passed = gains >= threshold
            # A known gain outweighs a second computation of it, which may round the other way.
            passed[0] |= len(selection.stale(sequence[:1])) == 0
            selection.add(sequence[passed][: selection.room])
            survivors = yield from self.filter(threshold, candidates, changed=bool(passed.any()))
            if selection.room and self.misses_left and len(survivors) > (1 - self.epsilon) * len(candidates):
                prefix = yield from self.safe_prefix(sequence, candidates, threshold)
                weak = prefix[~selection.state.holds(prefix)][: min(selection.room, self.misses_left)]
                self.misses_left -= len(weak)
                selection.add(weak)
                survivors = yield from self.filter(threshold, survivors, changed=len(weak) > 0)
            candidates = survivors

    def filter(self, threshold: float, candidates: Items, changed: bool) -> Steps[Items]:
        """The candidates that still reach the threshold. The set's value is asked for in the same round."""
        selection = self.selection
        stale = (
            selection.stale(selection.worth_asking(threshold, candidates)) if selection.room else as_items()
        )
        sets = [selection.members()] if changed else []
        gains, values = yield [Gains(selection.state, stale), SetGains(self._empty, sets)]
        selection.learn(stale, gains)
        if changed:
            self.value = float(values[0])
        return selection.may_pass(threshold, candidates)

    def safe_prefix(self, sequence: Items, candidates: Items, threshold: float) -> Steps[Items]:
        """The longest prefix before whose last item all but a 2ε share of a sample reach the threshold."""
        sample = self.problem.random.choice(candidates, min(self.samples, len(candidates)), replace=False)
        possible = self.selection.worth_asking(threshold, sample)
        lengths = geometric_sizes(min(self.selection.room, len(sequence)), 1 / (1 - self.epsilon))

        def most_pass(at: int) -> Steps[bool]:
            before = sequence[: lengths[at] - 1]
            outside = np.setdiff1d(possible, before, assume_unique=True)
            (gains,) = yield GainsAfter(self.selection.state, [before], outside)
            return bool(np.count_nonzero(gains >= threshold) >= (1 - 2 * self.epsilon) * len(sample))

        at = yield from last_true(len(lengths), most_pass)
        return sequence[: lengths[at] if at >= 0 else 0]


def search_depth(k: int, epsilon: float) -> float:
    """The paper's ℓ."""
    return max(math.log(math.log(max(k, 2)) / epsilon), 1.0)


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee | None:
    epsilon, delta = settings["epsilon"], settings["delta"]
    if not settings["strict"]:
        return Guarantee(1 - math.exp(-(1 - epsilon) * (1 - 3 * epsilon)))
    least_k = 2 * math.log(2 * search_depth(case.k, epsilon) / delta) / epsilon**2
    if epsilon < 0.1 and case.k * (1 - 5 * epsilon) >= least_k:
        return Guarantee(GREEDY_RATIO - 4 * epsilon, "with probability", 1 - delta)
    return None


FAST = Algorithm(
    fast,
    guarantee,
    ratio="1 − 1/e − 4ε",
    rounds="k log n; strict: log n (log log k)²",
    queries="nk log log k; strict: n log log k",
    paper="Breuer, Balkanski, Singer 2020",
    monotone_only=True,
    adds_batches=True,
)
