"""ParallelInterlaceGreedy and ParallelInterpolatedGreedy."""

from collections.abc import Sequence

from submax.algorithms.interlacing.parallel_interlacing import ParallelInterlacing
from submax.algorithms.interlacing.turns import PAPER, Growth, interlace, interpolate, interpolation_guarantee
from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.selection import Selection
from submax.oracle.queries import Steps
from submax.support.arrays import Items


def pig(problem: Problem, *, epsilon: float = 0.1, strict: bool = False) -> Steps[Items]:
    """Grow two disjoint sets at falling thresholds, both by the same batch a round. Return the better.

    Ratio 1/4 − ε (Chen, Chen and Kuhnle 2025, reconstructed). `strict` halves ε.
    """
    return (yield from interlace(problem, in_batches(problem, epsilon / (1 + strict))))


def pitg(problem: Problem, *, epsilon: float = 0.1, pools: int = 5, strict: bool = False) -> Steps[Items]:
    """ℓ times, grow ℓ disjoint extensions of the set in batches, and keep a random one.

    Ratio 1/e − ε in expectation, for ℓ = `pools` ≥ 4/(eε) (Chen, Chen and Kuhnle 2025, reconstructed).
    The theorem halves ε, as `strict` does; without it the ratio is 1/e − 2ε.
    """
    return (yield from interpolate(problem, pools, in_batches(problem, epsilon / (1 + strict))))


def in_batches(problem: Problem, epsilon: float) -> Growth:
    def grow(selections: Sequence[Selection], room: int, largest: float) -> Steps[list[Items]]:
        return ParallelInterlacing(problem, selections, epsilon * largest / problem.k, epsilon).grow(room)

    return grow


def pitg_guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee:
    return interpolation_guarantee(case.k, settings["pools"], settings["epsilon"] * (2 - settings["strict"]))


PIG = Algorithm(
    pig,
    lambda case, settings: Guarantee(1 / 4 - settings["epsilon"]),
    ratio="1/4 − ε",
    rounds="log n log k",
    queries="n log n log k",
    paper=PAPER,
    reconstructed=True,
    adds_batches=True,
)

PITG = Algorithm(
    pitg,
    pitg_guarantee,
    ratio="1/e − ε",
    rounds="log n log k",
    queries="n log n log k",
    paper=PAPER,
    reconstructed=True,
)
