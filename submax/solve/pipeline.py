"""`maximize`: checks the arguments, and starts a run."""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from time import perf_counter
from typing import Any

import numpy as np

from submax.algorithms.spec import Algorithm
from submax.constraints.spec import ConstraintSpec
from submax.errors import UsageError, excerpt
from submax.objectives.base import Objective
from submax.objectives.extras import with_given
from submax.objectives.protocols import Bottleneck, is_cheap, take_columns
from submax.oracle.monitor import Monitor, Progress
from submax.result import Interrupted, Result
from submax.solve.choice import Choice
from submax.solve.runner import solve
from submax.solve.settings import Settings
from submax.solve.state import Neighbour, SolveState
from submax.solve.target.target import Target
from submax.solve.tasks import size_of
from submax.support.arrays import as_items
from submax.support.cores import core_count
from submax.support.validation import number_in, whole_number


class Series:
    """Runs on one objective, each of which starts from the one before."""

    neighbour: Neighbour | None = None

    def solve(self, run: SolveState) -> Result:
        run.neighbour = self.neighbour
        result = solve(run)
        self.neighbour = run.as_neighbour()
        return result


def maximize(
    objective: Objective,
    k: int | str | None = None,
    algorithm: str | Callable[..., Any] | Algorithm | Choice = "auto",
    *,
    seed: int = 0,
    jobs: int | None = None,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    given: Iterable[Hashable] | None = None,
    costs: Any = None,
    budget: float | None = None,
    groups: Any = None,
    per_group: int | tuple[int, int | None] | str | None = None,
    quotas: Mapping[Any, Any] | None = None,
    target: float | str | None = None,
    target_loss: float | None = None,
    target_mean: float | None = None,
    fill: bool = False,
    polish: bool | None = None,
    bound: bool = True,
    lazy: bool = True,
    trace: bool = False,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    backend: str | None = None,
    scheduler: Any = None,
    client: Any = None,
    cache: str | os.PathLike[str] | None = None,
    cache_check: bool = True,
    max_evaluations: int | None = None,
    **settings: Any,
) -> Result:
    """Choose at most `k` items of high value, and bound how much better a set can be.

    Args:
        objective: What to maximise, such as `MaxCut(graph)` or `SetFunction(function, items)`.
        k: The most items, included ones counted. More than there are acts as all. A budget, quotas or a
            target can take its place. "10%" is that share of the items.
        algorithm: A name from `submax list`. "auto" is lazy greedy, local search and a bound. Or your own:
            a generator function, an `Algorithm`, or "FILE.py:function". A name may end in settings, as in
            "atg:epsilon=0.2".
        seed: Of the algorithm's randomness. The same seed gives the same answer.
        jobs: How many workers; by default all cores. No algorithm's answer depends on it, though "auto"
            chooses by it for a `SetFunction`.
        include: Ids that must be chosen.
        exclude: Ids that must not be chosen.
        given: Ids that you have already. They count in the value, but not towards k, and are not listed.
        costs: Each item's cost: a column's name, numbers in the items' order, or a dict by id.
        budget: The most that the chosen items may cost.
        groups: Each item's group, in the same ways. A column that is named is no feature in this run.
        per_group: The most from each group, a pair of the least and the most, or "proportional" to share
            out k by the groups' sizes.
        quotas: A dict of (least, most) by group. The groups that it leaves out follow `per_group`.
        target: Choose the fewest items, or with costs the cheapest, whose value reaches this. "95%" is that
            share of the value of all items.
        target_loss: The same for a loss of this much at most, where sets are judged by one.
        target_mean: The same for the loss over the total weight, such as the mean distance.
        fill: Go on to exactly k items, even if they lower the value.
        polish: Whether local search follows the algorithm. By default it does for "auto" and "exact".
        bound: Whether to bound the optimum.
        lazy: Whether an algorithm may skip the gains that old ones rule out. Papers count without that.
        trace: Whether to record each time that the best set improves.
        time_limit: In seconds. With polish all of it is spent, unless the optimum is proven.
        progress: A function that gets a `Progress` up to ten times a second.
        backend: For a `SetFunction`: "processes", "threads" or "inline". By default inline, until
            processes pay.
        scheduler: The address of a Dask scheduler, whose workers evaluate a `SetFunction` or read shards.
        client: A Dask Client, in place of `scheduler`. It stays open.
        cache: For a `SetFunction`: a file that records evaluations, and from which a run resumes.
        cache_check: Whether to evaluate a few recorded sets again, and refuse a cache whose values differ.
            Pass False for a noisy function.
        max_evaluations: For a `SetFunction`: stop after this many, with the best set so far.
        settings: The algorithm's own, such as `epsilon`. `submax list --json` has them.

    Raises:
        Interrupted: On Ctrl-C. It holds the best set so far.
    """
    started = perf_counter()
    series: Series | None = settings.pop("_series", None)
    if not isinstance(objective, Objective):
        raise UsageError(f"Expected an objective such as submax.MaxCut(graph), not {excerpt(objective)}.")
    objective, constraints = take_columns(objective, ConstraintSpec(costs, budget, groups, per_group, quotas))
    if given is not None:
        objective = with_given(objective, objective.labels.find(given))
    k = size_of(k, objective.labels)
    is_unlimited = k is None and isinstance(objective, Bottleneck) and objective.radius is not None
    choice = Choice.of(algorithm)
    asked = Settings(
        choice=choice,
        of_algorithm=choice.settings(settings),
        is_lazy=bool(lazy),
        traces=bool(trace),
        seed=whole_number("--seed", seed),
        jobs=core_count() if jobs is None else whole_number("--jobs", jobs, 1),
        fill=bool(fill),
        polish=choice.algorithm.polishes and is_cheap(objective) if polish is None else bool(polish),
        bound=bool(bound),
        time_limit=None if time_limit is None else number_in("--time-limit", time_limit, 0, np.inf),
        constraints=constraints,
        target=Target.asked(target, target_loss, target_mean),
        k=objective.n if is_unlimited else k,
        include=list(include) if isinstance(include, Iterator) else include,
        exclude=list(exclude) if isinstance(exclude, Iterator) else exclude,
        resources={
            "backend": backend,
            "scheduler": scheduler or client,
            "cache": cache,
            "cache_check": None if cache_check else False,
            "max_evaluations": max_evaluations,
        },
    )
    run = SolveState(objective, asked, Monitor(0, as_items(), asked.time_limit, progress))
    result = solve(run) if series is None else series.solve(run)
    seconds = perf_counter() - started
    result.seconds.update(solve=seconds, total=seconds)
    if k is not None and result.k < k:
        result.notices.append(f"k is {k:,}, but only {result.k:,} items can be chosen.")
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result
