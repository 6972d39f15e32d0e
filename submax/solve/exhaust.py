"""The stage of `exact` for a user's function with few sets. It prunes none, and so assumes nothing."""

from collections.abc import Callable, Sequence

from submax.algorithms.spec import Guarantee
from submax.kernels.states.state import State
from submax.oracle.queries import SetGains, Steps
from submax.solve.known import SolveState
from submax.solve.settings import Settings
from submax.support.arrays import Items, as_items


def try_every_set(known: SolveState, settings: Settings, additions: Sequence[Sequence[int]]) -> float:
    """`additions` are all that may join the included items. Return the greatest value of any size."""
    monitor, (objective, allowed) = known.monitor, known.work
    included = allowed.included.tolist()

    def value_of(added: Sequence[int]) -> float:
        return objective.evaluate(as_items([*included, *added]))

    monitor.stage, known.unpolished = "trying every set", monitor.best
    # Should the run be stopped, any set that was evaluated may be the best. With fill it might be too small.
    monitor.settled = settings.fill
    known.oracle.run(_asking(known.work.state(), [as_items(each) for each in additions if each]), known.tally)
    values = [value_of(added) for added in additions]
    eligible = [at for at, added in enumerate(additions) if len(added) == allowed.room or not settings.fill]
    best = max(eligible, key=values.__getitem__)
    if values[best] > objective.evaluate(known.unpolished):
        # Ordering takes the values of its parts, which were not tried if they fall short of a minimum.
        order = _by_gain(additions[best], value_of) if allowed.allows(allowed.included) else additions[best]
        monitor.settle(as_items([*included, *order]), values[best])
    known.guarantee = Guarantee(1.0) if values[best] == max(values) else None
    return max(values)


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
