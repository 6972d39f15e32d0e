"""AdaptiveSimpleThreshold."""

from submax.algorithms.problem import Problem
from submax.algorithms.spec import Algorithm, AlgorithmSettings, Case, Guarantee
from submax.algorithms.steps.sampling import SAMPLES
from submax.algorithms.steps.search import falling
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.thresh_seq import success_probability
from submax.algorithms.steps.threshold_steps import threshold_step_of
from submax.algorithms.steps.unconstrained import FACTORS, unconstrained_subset
from submax.oracle.queries import Steps
from submax.support.arrays import Items, as_items


def ast(
    problem: Problem,
    *,
    epsilon: float = 0.1,
    delta: float = 0.1,
    strict: bool = False,
    unconstrained: str = "random",
    threshold_step: str = "threshseq",
    bisect: bool = False,
    samples: int = SAMPLES,
) -> Steps[Items]:
    """Try every threshold at once. At each, build two disjoint sets and a subset of the first.

    Ratio (1 − ε)²/(4 + α) in expectation, for an unconstrained step of ratio 1/α (Chen and Kuhnle 2024,
    Algorithm 3). As in their §5.1 the top threshold is the mean of the k best singleton gains, and
    `strict` starts at the best, M. The lowest is M/((4 + α)k) either way.
    """
    empty = yield from Selection.start(problem)
    largest = empty.largest_bound()
    if largest <= 0:
        return as_items()
    top = largest if strict else empty.headroom() / problem.k
    lowest = largest / ((4 + FACTORS[unconstrained]) * problem.k)
    thresholds = falling(top, lowest, epsilon)
    extend = threshold_step_of(
        threshold_step, problem, epsilon, delta, samples, bisect, strict, 2 * len(thresholds)
    )

    def at_threshold(branch: Problem, threshold: float) -> Steps[tuple[float, Items]]:
        first, second = empty.copy(), empty.copy()
        first_kept, _ = yield from extend(branch, first, threshold)
        second.forbid(first.members())
        second_kept, _ = yield from extend(branch, second, threshold)
        subset = yield from unconstrained_subset(branch, first.members(), unconstrained, epsilon, samples)
        return (yield from branch.valued_best([first_kept, second_kept, subset]))

    found = yield problem.fork(at_threshold, thresholds)
    return as_items(max(found, key=lambda pair: pair[0])[1])


def guarantee(case: Case, settings: AlgorithmSettings) -> Guarantee:
    epsilon = settings["epsilon"]
    ratio = (1 - epsilon) ** 2 / (4 + FACTORS[settings["unconstrained"]])
    probability = success_probability(case.n, case.k, epsilon, settings["delta"], calls=2)
    return Guarantee(ratio, "in expectation", probability)


AST = Algorithm(
    ast,
    guarantee,
    ratio="1/8 − ε or 1/6 − ε",
    rounds="log n",
    queries="n log k",
    paper="Chen, Kuhnle 2024",
)
