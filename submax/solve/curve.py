"""`curve`: an answer and a bound for each of several k."""

from collections.abc import Iterable, Iterator, Mapping
from time import perf_counter
from typing import Any

import numpy as np

from submax.constraints.spec import ConstraintSpec
from submax.errors import OutOfTime, UsageError, excerpt, flag
from submax.objectives.base import Objective
from submax.objectives.protocols import FEWEST_EVALUATIONS, take_columns
from submax.result import Interrupted, Result
from submax.solve.pipeline import Series, maximize
from submax.solve.target.target import KEYWORDS
from submax.solve.tasks import size_of
from submax.support.validation import number_in, whole_number

LEAST_SECONDS = 1e-3  # for a k, when the earlier ones have overrun


def curve(
    objective: Objective, ks: Iterable[int | str], algorithm: Any = "auto", **settings: Any
) -> list[Result]:
    """Solve for each k, to see what each further item buys.

    Polish starts from the answer of the next smaller k, and the bound from its multipliers. So with "auto"
    the loss never rises with k. The sets need not contain each other.

    Args:
        objective: What to maximise.
        ks: The sizes, such as `range(1, 21)`, or shares such as "10%".
        algorithm: As for `maximize`.
        settings: Any others of `maximize`, but for a target. A `time_limit` is shared out among the sizes,
            and `max_evaluations` is for all together.

    Returns:
        A result for each size, in ascending order.

    Raises:
        Interrupted: On Ctrl-C. Its `results` are those so far.
    """
    if not isinstance(objective, Objective):
        raise UsageError(f"Expected an objective such as submax.MaxCut(graph), not {excerpt(objective)}.")
    if isinstance(ks, str) or not isinstance(ks, Iterable):
        raise UsageError(f"Expected sizes such as range(1, 21), not {excerpt(ks)}.")
    refuse_target(settings)
    # All runs must have one objective, and so a column that is named leaves it only once.
    limits = ConstraintSpec(*(settings.pop(name, None) for name in ConstraintSpec._fields))
    objective, limits = take_columns(objective, limits)
    settings = {name: list(each) if isinstance(each, Iterator) else each for name, each in settings.items()}
    sizes = sorted({whole_number("k", size_of(k, objective.labels)) for k in ks})
    seconds = settings.pop("time_limit", None)
    ends = None if seconds is None else perf_counter() + number_in("--time-limit", seconds, 0, np.inf)
    evaluations = settings.pop("max_evaluations", None)
    settings.update(limits._asdict(), _series=Series())
    results: list[Result] = []
    for k in sizes:
        share = None if ends is None else (ends - perf_counter()) / (len(sizes) - len(results))
        limit = None if share is None else max(share, LEAST_SECONDS)
        try:
            result = maximize(
                objective, k, algorithm, time_limit=limit, max_evaluations=evaluations, **settings
            )
        except KeyboardInterrupt as interrupt:
            results += [interrupt.result] if isinstance(interrupt, Interrupted) else []
            if not results:
                raise
            interrupted = Interrupted(results[-1])
            interrupted.results = results
            raise interrupted from None
        except OutOfTime:
            if not results:
                raise
            results[-1].notices.append(f"The time ran out before k = {k:,} had an answer.")
            break
        results.append(result)
        # A larger k would give the same answer again.
        if result.stop_reason == "cache failed" or k >= result.n:
            break
        if evaluations is not None:
            evaluations -= result.evaluations or 0
            if evaluations < FEWEST_EVALUATIONS and k < sizes[-1]:
                result.notices.append("No evaluations are left for a larger k.")
                break
    return results


def refuse_target(settings: Mapping[str, Any]) -> None:
    for name in KEYWORDS:
        if settings.get(name) is not None:
            raise UsageError(f"{flag(name)} finds the size itself. Leave it out, or pass one k.")
