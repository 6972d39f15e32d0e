"""The procedures that AST and ATG can add their items with, as in §5.5 of Chen and Kuhnle 2024."""

from collections.abc import Callable

from submax.algorithms.problem import Problem
from submax.algorithms.steps.selection import Selection
from submax.algorithms.steps.thresh_seq import Extension, thresh_seq
from submax.errors import UsageError
from submax.oracle.queries import Steps

Step = Callable[[Problem, Selection, float], Steps[Extension]]


def threshold_step_of(
    name: str,
    problem: Problem,
    epsilon: float,
    delta: float,
    samples: int,
    bisect: bool,
    strict: bool,
    calls: int,
) -> Step:
    if bisect and not name.startswith("prefix"):
        raise UsageError(f"--bisect does not apply to the step {name}. Pass --threshold-step prefix too.")
    if name == "threshseq":
        return lambda branch, selection, threshold: thresh_seq(branch, selection, threshold, epsilon, delta)
    if name.startswith("prefix"):
        from submax.algorithms.steps.rand_batch import PrefixTest, rand_batch

        test = PrefixTest(epsilon, bisect or name == "prefix-bisect")
        return lambda branch, selection, threshold: rand_batch(
            branch, selection, threshold, test, epsilon**-2
        )
    from submax.algorithms.steps.threshold_sampling import Sampling, threshold_sampling

    sampling = Sampling.of(problem, epsilon, delta, samples, strict, calls)

    def sampled(branch: Problem, selection: Selection, threshold: float) -> Steps[Extension]:
        added = yield from threshold_sampling(branch, selection, threshold, sampling)
        return Extension(added.items, float(added.gains.sum()))

    return sampled
