"""A run on shards, from what was asked to the result."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import accumulate
from time import perf_counter
from typing import Any

import numpy as np

from submax.data.shards.row_block import NO_ROWS, united
from submax.data.shards.sets import SHARD_STRIDE
from submax.errors import InputError, SubmaxError, UsageError, excerpt
from submax.objectives.sharded.base import Sharded
from submax.objectives.sharded.facility_location import ShardedFacilityLocation
from submax.objectives.sharded.features import ShardedFeatures
from submax.objectives.sharded.sets import ShardedCover
from submax.objectives.sharded.tables import ShardedTable
from submax.oracle.monitor import Monitor, Progress, Stopped
from submax.passes.runner import read_only
from submax.result import Result
from submax.solve.settings import Settings
from submax.solve.sharded.randgreedi import RandGreeDi
from submax.solve.sharded.report import report
from submax.solve.sharded.rules import UNLIMITED, Rules, representatives_for
from submax.solve.sharded.serving import serve_from_shards
from submax.solve.sharded.trip import Trip
from submax.solve.venue import refuse_resources
from submax.support.arrays import as_items
from submax.support.cores import using
from submax.support.memory import keep_freed_memory
from submax.support.validation import whole_number


def run_on_shards(
    run_in_memory: Callable[..., Result],
    objective: Sharded,
    k: int | None,
    include: Iterable[Hashable],
    exclude: Iterable[Hashable],
    settings: Settings,
    progress: Callable[[Progress], None] | None,
    resources: Mapping[str, Any],
) -> Result:
    scheduler, resources = resources["scheduler"], {**resources, "scheduler": None}
    refuse_resources(resources, objective.name)
    settings.check_constraints(k)
    include, exclude = (list(ids) if isinstance(ids, Iterator) else ids for ids in (include, exclude))
    monitor = Monitor(UNLIMITED, as_items(), settings.time_limit, progress)
    obstacle = _obstacle(objective, settings, any(True for ids in (include, exclude) for _ in ids))
    if obstacle is None and not objective.is_small:
        return _run_by_passes(
            objective, _rules(objective, k, include, exclude, settings), settings, monitor, scheduler
        )
    passes, sent = 0, 0
    try:
        with using(settings.jobs, monitor.tick):
            if scheduler is not None and objective.obstacle() is None:
                passes, sent = _check_on_cluster(objective, scheduler)
            whole = objective.held(obstacle or "This")
    except Stopped:
        raise _out_of_time() from None
    if settings.time_limit is not None:
        settings = settings._replace(time_limit=max(monitor.deadline - perf_counter(), 1e-3))
    result = run_in_memory(whole, k, include, exclude, settings, progress, resources)
    if scheduler is not None:
        why = f"{obstacle} needs all shards at once" if obstacle else "The shards are small"
        result.notices.append(f"{why}, so they were gathered, and the set was chosen here.")
    return replace(result, passes=passes + 1, bytes_sent=sent)


def _obstacle(objective: Sharded, settings: Settings, names_ids: bool) -> str | None:
    """What was asked for that needs the whole input at once."""
    is_limited = names_ids or not settings.constraints.is_empty
    asked = {
        f"--alg {settings.name}": settings.name != "auto",
        "--target": settings.target is not None,
        "--budget": settings.constraints.costs is not None or settings.constraints.budget is not None,
        "A limit other than -k": isinstance(objective, ShardedCover) and is_limited,
    }
    return objective.obstacle() or next((name for name, is_asked in asked.items() if is_asked), None)


def _check_on_cluster(objective: Sharded, scheduler: Any) -> tuple[int, int]:
    """So that a small trial shows whether workers can read the shards. Return the passes and bytes."""
    with objective.runner(scheduler) as runner:
        list(objective.scan(runner).each("checking", read_only))
    return runner.passes, runner.bytes_sent


def _out_of_time() -> SubmaxError:
    return SubmaxError(
        "The time limit ran out while the shards were read, before any set had been valued. "
        "Raise --time-limit, or add workers."
    )


def _run_by_passes(
    objective: Sharded, rules: Rules, settings: Settings, monitor: Monitor, scheduler: Any
) -> Result:
    keep_freed_memory()
    with using(settings.jobs, monitor.tick), objective.runner(scheduler) as runner:
        trip = Trip(settings, rules, runner, monitor)
        try:
            _search(objective, trip)
        except Stopped as stop:
            monitor.stop_reason = str(stop)
        except KeyboardInterrupt:
            monitor.stop_reason = "interrupted"
    if trip.best is None and monitor.stop_reason == "interrupted":
        raise KeyboardInterrupt
    if trip.best is None:
        raise _out_of_time()
    if isinstance(objective, ShardedTable):
        objective.remember(trip.best.rows)
    return report(objective, trip, rules)


def _rules(
    objective: Sharded,
    k: int | None,
    include: Iterable[Hashable],
    exclude: Iterable[Hashable],
    settings: Settings,
) -> Rules:
    k = UNLIMITED if k is None else min(whole_number("k", k), UNLIMITED - 1)
    if not isinstance(objective, ShardedTable):
        return Rules(k, NO_ROWS, NO_ROWS)
    if settings.constraints.has_quotas and settings.constraints.groups is None:
        raise UsageError("A quota needs each item's group. Pass --groups.")
    included, excluded = objective.numbers_of(include), objective.numbers_of(exclude)
    given = objective.given.astype(np.int64)
    for others, words in (excluded, "included and excluded"), (given, "given and included"):
        for both in objective.labels.take(np.intersect1d(included, others)[:1]):
            raise InputError(f"The id {excerpt(both)} is both {words}. Take it off one of the lists.")
    if len(included) > k:
        raise UsageError(f"k is {k}, and the {len(included)} included items count towards it. Raise k.")
    if isinstance(objective, ShardedFacilityLocation):
        return Rules(k, included, np.union1d(excluded, given))
    return Rules(k, included, np.setdiff1d(excluded, given), given)


def _search(objective: Sharded, trip: Trip) -> None:
    if isinstance(objective, ShardedFacilityLocation):
        serve_from_shards(objective, trip)
    elif isinstance(objective, ShardedFeatures):
        _pick_rows(objective, trip)
    elif isinstance(objective, ShardedCover):
        _pick_sets(objective, trip)


def _pick_rows(objective: ShardedFeatures, trip: Trip) -> None:
    rules, constraints = trip.rules, trip.settings.constraints
    survey = objective.survey(
        rules.included, rules.barred, representatives=representatives_for(constraints, rules.k) or 1
    )
    scan, found = objective.surveyed(trip.runner, survey, constraints.groups)
    trip.rules = rules.after_survey(constraints, found)
    objective.require_room_for(trip.rules.k, "So large a set")
    assert found.representatives is not None
    fixed, representatives = (
        scan.loading.prepared(each) for each in (united(*found.wanted), found.representatives.rows)
    )
    method = RandGreeDi(objective, objective.portable, trip, scan, fixed)
    method.run(found.rows * objective.features.width, False, representatives)


def _pick_sets(objective: ShardedCover, trip: Trip) -> None:
    method = RandGreeDi(objective, objective.portable, trip, objective.scan(trip.runner), None)
    try:
        method.run(objective.memberships, objective.shards.has_ids)
    finally:
        objective.sets = objective.report.facts["sets"] = method.heights.total()
        if trip.best is not None and not objective.shards.has_ids:
            # Only now is it known how many sets the shards before each hold.
            heights = (method.heights[shard] for shard in range(len(objective.shards.pieces)))
            shards, places = np.divmod(trip.best.rows.numbers, SHARD_STRIDE)
            ids = np.array(list(accumulate(heights, initial=0)))[shards] + places
            trip.best = trip.best._replace(rows=replace(trip.best.rows, ids=ids))
