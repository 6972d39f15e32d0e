"""The stages of a user's function: its own oracle and prover, and `exact` where the sets are few."""

from collections.abc import Callable, Sequence
from functools import partial

from submax.algorithms.spec import Guarantee
from submax.constraints.task import Task
from submax.functions.runs import function_run
from submax.kernels.states.state import State
from submax.objectives.base import Objective
from submax.oracle.queries import SetGains, Steps
from submax.solve.select import select
from submax.solve.state import SolveState, Stage
from submax.support.arrays import Items, as_items


def start_function(run: SolveState, task: Task[Objective]) -> None:
    """The jobs go to the function's workers, so the stages keep to one."""
    settings = run.settings
    function = run.cleanup.enter_context(function_run(task, settings.jobs, run.monitor, settings.resources))
    if settings.algorithm.adapts:
        name = function.choose_algorithm(settings.target is not None)
        settings = settings.with_algorithm(name)
    run.function = function
    run.settings = settings._replace(jobs=1)
    run.start(function.task, function.oracle)


def prove_from_values(run: SolveState) -> None:
    """Nothing new is evaluated, but the answer is checked against the cache."""
    assert run.function is not None
    run.function.check_answer(run.chosen)
    proof = run.function.proof(run.certificate, run.guarantee, run.chosen, run.net_value)
    run.proof = proof if run.settings.bound else proof._replace(bound=None, kind=None)


def exhaustive_search(run: SolveState) -> list[Stage] | None:
    """For `exact`, if the sets are few. It prunes none, and so assumes nothing."""
    assert run.function is not None
    additions = run.function.every_set() if run.settings.algorithm.closes_gap else None
    return [select, partial(_try_every_set, additions=additions)] if additions else None


def _try_every_set(run: SolveState, additions: Sequence[Sequence[int]]) -> None:
    """`additions` are all that may join the included items."""
    assert run.function is not None
    objective, allowed = run.work
    included = allowed.included.tolist()
    fills = run.settings.fill

    def value_of(added: Sequence[int]) -> float:
        return objective.evaluate(as_items([*included, *added]))

    run.monitor.stage = "trying every set"
    run.unpolished = run.monitor.best
    # Should the run be stopped, any set that was evaluated may be the best. With fill it might be too small.
    run.monitor.settled = fills
    run.oracle.run(_asking(run.work.state(), [as_items(each) for each in additions if each]), run.tally)
    values = [value_of(added) for added in additions]
    eligible = [at for at, added in enumerate(additions) if len(added) == allowed.room or not fills]
    best = max(eligible, key=values.__getitem__)
    if values[best] > objective.evaluate(run.unpolished):
        # Ordering takes the values of its parts, which were not tried if they fall short of a minimum.
        order = _by_gain(additions[best], value_of) if allowed.allows(allowed.included) else additions[best]
        run.monitor.settle(as_items([*included, *order]), values[best])
    run.guarantee = Guarantee(1.0) if values[best] == max(values) else None
    run.function.optimum = max(values)


def _asking(state: State, sets: list[Items]) -> Steps[None]:
    if sets:
        yield SetGains(state, sets)


def _by_gain(items: Sequence[int], value_of: Callable[[Sequence[int]], float]) -> list[int]:
    order: list[int] = []
    left = list(items)
    while left:
        order.append(max(left, key=lambda item: value_of([*order, item])))
        left.remove(order[-1])
    return order
