"""The stages of facility location on shards. They are those of an array, over another source of rows."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from submax.constraints.task import Formula, Numerics, Task
from submax.data.shards.row_block import RowBlock, united
from submax.facility.bound.certificate import FacilityCertificate
from submax.facility.shard_passes import Totals
from submax.facility.shards import ShardSource, fitting_rows
from submax.facility.subproblems import NearSubproblems
from submax.facility.swaps import SwapSearch
from submax.facility.tuning import BOUND, SHARDS
from submax.objectives.sharded.facility_location import ShardedFacilityLocation
from submax.result import Proof
from submax.solve.answer import rank
from submax.solve.fill import fill_usefully
from submax.solve.polish import begin_polish
from submax.solve.select import select, use_surrogate
from submax.solve.settings import Settings
from submax.solve.sharded.nested import NestedMonitor, run_here
from submax.solve.sharded.rules import UNLIMITED, representatives_for
from submax.solve.state import Plan, SolveState, wanted
from submax.support.arrays import Items
from submax.support.effort import BOUND_SHARE, default_work


def plan_for_facilities(objective: ShardedFacilityLocation, settings: Settings) -> Plan:
    stages = _Stages(objective)
    search = [
        (stages.survey, True),
        (stages.select, True),
        (stages.polish, settings.polish),
        (stages.value, True),
        (stages.certify, settings.bound),
        (stages.polish_until_deadline, settings.polish and settings.time_limit is not None),
    ]
    return Plan(wanted(search), [_prove])


class _ByPasses(NamedTuple):
    """All that swaps and the bound ask of the objective."""

    numerics: Numerics
    net_value: Callable[[Items], float]


class _Stages:
    source: ShardSource
    search: SwapSearch  # its monitor has the best set, as the rows' numbers

    def __init__(self, objective: ShardedFacilityLocation) -> None:
        self.objective = objective
        self.work = default_work(BOUND.most_entries)

    def survey(self, run: SolveState) -> None:
        """The first pass brings a uniform sample, and the heaviest rows."""
        objective = self.objective
        rules = run.rules
        constraints = run.settings.constraints
        height = objective.shards.height
        memory = objective.working_memory
        k = min(rules.k, height)
        size = max(SHARDS.first_rows_a_member * k, SHARDS.fewest_first_rows)
        size = fitting_rows(size, 0 if rules.k == UNLIMITED else k, objective.features.width, memory)
        objective.require_room_for(min(size, height), f"A sample for k = {k:,}")
        # A sample may have few candidates, where most rows are excluded.
        spare = max(size // 2 if 2 * len(rules.excluded) > height else 1, k)
        survey = objective.survey(
            rules.included,
            rules.barred,
            stream=run.new_stream(),
            sample_rows=size,
            heavy_rows=size // 10 + 1,
            representatives=representatives_for(constraints, rules.k) or spare,
        )
        assert run.runner is not None
        scan, found = objective.surveyed(run.runner, survey, constraints.groups)
        run.rules = rules.after_survey(constraints, found)
        objective.require_room_for(
            min(SHARDS.least_rows_a_member * run.rules.k, found.rows), "So large a set"
        )
        assert found.representatives is not None
        fixed = scan.loading.prepared(united(*found.wanted, found.representatives.rows))
        heaviest = [found.heaviest.rows] if found.heaviest else []
        sample = scan.loading.prepared(united(*heaviest, *found.sample))
        multiplicity = np.full(len(sample), max(height / size, 1))
        for rows in heaviest:
            multiplicity[sample.places(rows.numbers)] = 1
        seed = run.settings.seed
        on_valued = partial(self._offer, run)
        self.source = ShardSource(
            objective.geometry, scan, run.rules, fixed, found.rows, memory, seed, on_valued
        )
        self.source.hold(sample, multiplicity)

    def select(self, run: SolveState) -> None:
        """The sample is an array, on which the usual stages find a first set."""
        source = self.source
        settings = run.settings
        task = Task(self.objective.on(source.instance), source.allowed)
        stages = [(use_surrogate, True), (select, True), (begin_polish, settings.polish)]
        inner = run_here(
            task, settings, wanted([*stages, (rank, settings.fill), (fill_usefully, settings.fill)])
        )
        run.method = "sample"
        run.tally = inner.tally
        run.nested_queries = inner.polish_queries
        members = task.allowed.completed(inner.in_task(inner.monitor.best))
        if len(members) == 0 and task.allowed.room:
            # The sample may need no member where the table does, and a pass needs one to look around.
            members = task.allowed.topped_up(members)[:1]
        subproblems = NearSubproblems(source, settings.seed)
        monitor = NestedMonitor(task)
        monitor.restart(source.k, subproblems.ordered(source.numbers(members)))
        monitor.deadline = run.monitor.deadline
        formula = cast(Formula, _ByPasses(task.objective.numerics, source.net_value))
        self.search = SwapSearch(
            Task(formula, task.allowed), subproblems, monitor, settings.seed, settings.fill
        )
        run.search = self.search
        source.draws_ahead = settings.bound and task.allowed.room > 0

    def polish(self, run: SolveState) -> None:
        if self.search.task.allowed.room:
            run.method = "sample, then swaps"
            self.search.begin()

    def value(self, run: SolveState) -> None:
        """It takes a pass only if polish has made none."""
        self.source.net_value(self.search.monitor.best)

    def certify(self, run: SolveState) -> None:
        best = self.search.monitor.best
        run.certificate = FacilityCertificate(self.search.task, self.source, best, run.settings.seed)
        run.certificate.tighten(BOUND_SHARE * self.work, run.monitor.tick)
        run.monitor.bound = run.certificate.bound

    def polish_until_deadline(self, run: SolveState) -> None:
        if run.certificate is not None and not run.certificate.is_met():
            self.search.until_deadline(run.certificate, self.work, run.settings.jobs)
        elif run.certificate is None and self.search.task.allowed.room:
            self.search.widen(None, run.monitor.deadline, math.inf)

    def _offer(self, run: SolveState, members: RowBlock, totals: Totals) -> None:
        """A set that a pass has valued, less the members that save nothing, unless they must stay."""
        found = self.objective.as_valued(members, totals)
        monitor = self.search.monitor
        if not monitor.settled:
            monitor.settle(monitor.best, found.net_value)
            run.unpolished_net_value = found.net_value if run.method != "sample" else None
        if not (run.settings.fill or any(least for least, _ in (run.rules.quotas or {}).values())):
            is_kept = (found.gains > 0) | members.among(run.rules.included)
            found = found._replace(
                rows=members[is_kept], gains=found.gains[is_kept], served=totals.weights[is_kept]
            )
        run.offer_rows(found, self.objective.offset)


def _prove(run: SolveState) -> None:
    if run.certificate is not None:
        run.proof = Proof(*run.certificate.reported(), run.certificate.queries)
