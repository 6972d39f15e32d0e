"""Running a user's algorithm, and holding its answer to the rules."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from submax.algorithms.sealed import BrokenRule, checked_items, unsealed
from submax.errors import FunctionError, SubmaxError, described, excerpt
from submax.functions.caller import last_place
from submax.oracle.monitor import Stopped
from submax.solve.choice import Choice
from submax.solve.state import SolveState
from submax.support.arrays import Items, flags_of


def run_own(run: SolveState, choice: Choice, problem: Any, settings: Mapping[str, Any]) -> Items:
    try:
        answer = run.oracle.run(unsealed(choice.algorithm.steps(problem, **settings)), run.tally)
        return _checked_answer(run, answer)
    except (SubmaxError, Stopped, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        place = last_place(error, choice.file) if choice.file else None
        where = f"{place[0]}, line {place[1]}: " if place else ""
        what = str(error) if isinstance(error, BrokenRule) else f"raised {described(error)}. Correct that"
        raise FunctionError(f"{where}{choice.name} {what}.") from error


def _checked_answer(run: SolveState, answer: Any) -> Items:
    allowed = run.work.allowed
    if answer is None:
        raise BrokenRule("returned nothing. End it with: return problem.added(state)")
    items = checked_items(answer)
    if items.ndim != 1:
        raise BrokenRule(f"returned an array of shape {items.shape}. Return one list of items")
    checked_items(items, np.ones(allowed.n, bool))

    def named(some: Items) -> str:
        return f"the item {some[0]} (id {excerpt(run.objective.labels.take(run.in_task(some[:1]))[0])})"

    if len(wrong := items[flags_of(allowed.included, allowed.n)[items]]):
        raise BrokenRule(f"returned {named(wrong)}, which is included or given. Return problem.added(state)")
    if len(wrong := items[~flags_of(allowed.candidates, allowed.n)[items]]):
        raise BrokenRule(f"returned {named(wrong)}, which may not be chosen. Keep to problem.candidates")
    if len(wrong := items[np.bincount(items, minlength=1)[items] > 1]):
        raise BrokenRule(f"returned {named(wrong)} twice. Return each item once")
    if len(items) > allowed.room:
        raise BrokenRule(
            f"returned {len(items):,} items, and k is {allowed.room:,}. Return problem.k at most"
        )
    if not allowed.allows(np.concatenate([allowed.included, items])):
        raise BrokenRule("returned a set that breaks the budget or a quota. Ask problem.allowed.allows")
    return items
