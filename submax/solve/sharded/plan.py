"""The stages of a run on shards: passes where they can do what was asked, and else gathering."""

from functools import partial
from typing import cast

import numpy as np

from submax.constraints.allowed import check_id_lists
from submax.data.shards.row_block import NO_ROWS
from submax.errors import UsageError
from submax.objectives.sharded.base import Sharded
from submax.objectives.sharded.facility_location import ShardedFacilityLocation
from submax.objectives.sharded.features import ShardedFeatures
from submax.objectives.sharded.sets import ShardedCover
from submax.objectives.sharded.tables import ShardedTable
from submax.passes.runner import Runner, read_only
from submax.solve.settings import Settings
from submax.solve.sharded.answer import describe_rows
from submax.solve.sharded.facility import plan_for_facilities
from submax.solve.sharded.randgreedi import plan_for_rows, plan_for_sets
from submax.solve.sharded.rules import UNLIMITED, Rules
from submax.solve.state import Plan, SolveState
from submax.support.validation import whole_number


def plan_by_passes(run: SolveState) -> Plan | None:
    """None if the shards are to be gathered instead."""
    objective = cast(Sharded, run.objective)
    run.settings.refuse_resources(objective.name, keep=("scheduler",))
    run.settings.check_constraints()
    if _obstacle(objective, run.settings) is not None or objective.is_better_held(_size(run.settings)):
        return None
    run.rules = _rules(objective, run.settings)
    if isinstance(objective, ShardedFacilityLocation):
        plan = plan_for_facilities(objective, run.settings)
    elif isinstance(objective, ShardedFeatures):
        plan = plan_for_rows(objective)
    else:
        plan = plan_for_sets(cast(ShardedCover, objective))
    return Plan([_connect, *plan.search], [*plan.answer, partial(describe_rows, objective=objective)])


def _connect(run: SolveState) -> None:
    scheduler = run.settings.resources["scheduler"]
    run.runner = run.cleanup.enter_context(cast(Sharded, run.objective).runner(scheduler))


def gather(run: SolveState) -> None:
    """The run goes on in memory."""
    objective = cast(Sharded, run.objective)
    obstacle = _obstacle(objective, run.settings)
    run.runner = Runner(None, 1)
    if run.settings.resources["scheduler"] is not None:
        if objective.obstacle() is None:
            # So that a small trial shows whether workers can read the shards.
            _connect(run)
            list(objective.scan(run.runner).each("checking", read_only))
        why = f"{obstacle} needs all shards at once" if obstacle else "The shards are small"
        why += "" if obstacle or objective.is_small else " for so large a k"
        run.notices.append(f"{why}, so they were gathered, and the set was chosen here.")
    run.objective = objective.held(obstacle or "This")
    run.runner.passes += 1


def _obstacle(objective: Sharded, settings: Settings) -> str | None:
    """What was asked for that needs the whole input at once."""
    constraints = settings.constraints
    names_ids = any(True for ids in (settings.include, settings.exclude) for _ in ids)
    asked = {
        f"--alg {settings.name}": not settings.algorithm.adapts,
        "A target": settings.target is not None,
        "--budget": constraints.costs is not None or constraints.budget is not None,
        "A limit other than -k": isinstance(objective, ShardedCover)
        and (names_ids or not constraints.is_empty),
    }
    return objective.obstacle() or next((name for name, is_asked in asked.items() if is_asked), None)


def _size(settings: Settings) -> int:
    """0 if only quotas set it."""
    return 0 if settings.k is None else whole_number("k", settings.k)


def _rules(objective: Sharded, settings: Settings) -> Rules:
    k = UNLIMITED if settings.k is None else min(_size(settings), UNLIMITED - 1)
    if not isinstance(objective, ShardedTable):
        return Rules(k, NO_ROWS, NO_ROWS)
    if settings.constraints.has_quotas and settings.constraints.groups is None:
        raise UsageError("A quota needs each item's group. Pass --groups.")
    included = objective.numbers_of(settings.include)
    excluded = objective.numbers_of(settings.exclude)
    given = objective.given.astype(np.int64)
    check_id_lists(objective.labels, k, included, excluded, given)
    if isinstance(objective, ShardedFacilityLocation):
        return Rules(k, included, np.union1d(excluded, given))
    return Rules(k, included, np.setdiff1d(excluded, given), given)
