"""Facility location: greedy and swaps on a sample, then swaps among the best rows of the whole table."""

import math
from dataclasses import replace
from time import perf_counter

import numpy as np

from submax.constraints.task import Task
from submax.data.shards.row_block import RowBlock, joined, united
from submax.facility.candidates import cluster_means
from submax.facility.certificate import MOST_DRAWS
from submax.facility.clients import Margins
from submax.facility.instance import FacilityInstance
from submax.facility.neighbourhood import GivenPool
from submax.facility.ranking import in_greedy_order
from submax.facility.shard_passes import Drawing, Exploration, Served, Serving
from submax.facility.swaps import SwapSearch
from submax.objectives.sharded.base import Valued
from submax.objectives.sharded.facility_location import ShardedFacilityLocation
from submax.passes.groups import strata_of
from submax.passes.scan import Scan
from submax.passes.top_rows import TopRows
from submax.similarity.space import Rows
from submax.solve.polish import begin_polish
from submax.solve.select import select, use_surrogate
from submax.solve.sharded.nested import NestedMonitor, run_here
from submax.solve.sharded.rules import UNLIMITED, representatives_for
from submax.solve.sharded.serving_bound import draws_for, prove_by_sample
from submax.solve.state import SolveState
from submax.support.arrays import Items, as_items, items_where

FEWEST_ROWS, ROWS_A_MEMBER = 25_000, 256  # of the first sample
SWAP_ROWS_A_MEMBER, FEWEST_SWAP_ROWS = 1000, 50_000
LEAST_ROWS, LEAST_A_MEMBER = 500, 10  # in any sample, however little memory there is
BYTES_A_SAMPLED_ENTRY, BYTES_A_RIVAL = 28, 130  # the second for a row's pairs with a member's candidates
CENTRAL_ROWS, CENTRAL_A_MEMBER = 3000, (6, 40)
IDLE_ROUNDS = 3  # that gain nothing, after which a time limit is not spent


class Search:
    """The rows at hand are a weighted `sample` of the table, and a `pool` of others that could be members."""

    def __init__(self, objective: ShardedFacilityLocation, run: SolveState) -> None:
        self.objective, self.run = objective, run
        self.near_each = int(np.clip(CENTRAL_ROWS / max(run.rules.k, 1), *CENTRAL_A_MEMBER))
        row_bytes = BYTES_A_SAMPLED_ENTRY * (objective.features.width + 8) + BYTES_A_RIVAL * self.near_each
        self.most_rows = int(objective.working_memory / row_bytes)
        self.more_draws = 1.0
        self.scan = self._first_pass()

    def _sample_size(self, wanted: float, k: int) -> int:
        return int(max(min(wanted, self.most_rows), LEAST_A_MEMBER * k, LEAST_ROWS))

    def _first_pass(self) -> Scan:
        objective, run = self.objective, self.run
        rules, constraints = run.rules, run.settings.constraints
        k = min(rules.k, objective.shards.height)
        size = self._sample_size(max(ROWS_A_MEMBER * k, FEWEST_ROWS), 0 if rules.k == UNLIMITED else k)
        objective.require_room_for(min(size, objective.shards.height), f"A sample for k = {k:,}")
        # A sample may have few candidates, where most rows are excluded.
        spare = size // 2 if 2 * len(rules.excluded) > objective.shards.height else 0
        survey = objective.survey(
            rules.included,
            rules.barred,
            stream=run.new_stream(),
            sample_rows=size,
            heavy_rows=size // 10,
            representatives=representatives_for(constraints, rules.k) or spare,
        )
        assert run.runner is not None
        scan, found = objective.surveyed(run.runner, survey, constraints.groups)
        run.rules = rules.after_survey(constraints, found)
        objective.require_room_for(
            LEAST_A_MEMBER * min(run.rules.k, found.rows / LEAST_A_MEMBER), "So large a set"
        )
        heaviest = [found.heaviest.rows] if found.heaviest else []
        representatives = [found.representatives.rows] if found.representatives else []
        self.sample = scan.loading.prepared(united(*heaviest, *found.sample))
        self.pool = scan.loading.prepared(united(*found.wanted, *representatives))
        return scan

    def _at_hand(self) -> tuple[RowBlock, FacilityInstance]:
        """A row counts only as far as it is in the sample."""
        rows = united(self.sample, replace(self.pool, weights=np.zeros(len(self.pool))))
        return rows, self.objective.geometry.instance(rows)

    def start(self) -> RowBlock:
        rows, instance = self._at_hand()
        task, settings = Task(self.objective.on(instance), self.run.rules.allowed(rows)), self.run.settings
        inner = run_here(task, settings, [use_surrogate, select, *[begin_polish] * settings.polish])
        self.run.tally, self.run.nested_queries = inner.tally, inner.polish_queries
        members = task.allowed.completed(inner.in_task(inner.monitor.best))
        return self._proposed(rows, instance, task.allowed.included, members)

    def _proposed(
        self, rows: RowBlock, instance: FacilityInstance, included: Items, members: Items
    ) -> RowBlock:
        """In greedy's order, with what the next pass needs to know of how they serve."""
        members = in_greedy_order(instance, included, members)
        if len(members):
            points = items_where(instance.weights > 0)
            self.weights = instance.weights[points]
            self.costs = instance.served(members, 2, points, quick=True).costs
            self.means = _means(instance, members, points)
        return rows[members]

    def value(self, members: RowBlock, explores: bool, draws: bool) -> tuple[Served, bool]:
        """One pass. It also says whether the set is the best so far."""
        objective, has_members = self.objective, len(members) > 0
        exploration = self._exploration(len(members)) if explores and has_members else None
        drawing = self._drawing() if draws and has_members else None
        name = "finding candidates" if exploration else "valuing the set"
        served = self.scan.total(name, Serving(objective.geometry, members, exploration, drawing))
        if served.sample and served.central and served.outliers:
            self.sample = joined(served.sample)
            self.pool = united(members, served.central.rows, served.outliers.rows, self._of_every_group())
        return served, self.run.offer_rows(
            self._useful(objective.as_valued(members, served)), objective.offset
        )

    def _useful(self, found: Valued) -> Valued:
        """Without the members that save nothing, unless they must stay."""
        rules = self.run.rules
        if self.run.settings.fill or any(least for least, _ in (rules.quotas or {}).values()):
            return found
        assert found.served is not None
        is_kept = (found.gains > 0) | found.rows.among(rules.included)
        return found._replace(
            rows=found.rows[is_kept], gains=found.gains[is_kept], served=found.served[is_kept]
        )

    def _of_every_group(self) -> RowBlock:
        """Some rows of the pool, so that none of the groups is lost from it."""
        if self.pool.groups is None:
            return self.pool[as_items()]
        free = np.flatnonzero(~self.pool.among(self.run.rules.barred))
        return TopRows.of(self.pool, free, strata_of(self.pool)[free], np.zeros(len(free)), 4, None).rows

    def _exploration(self, k: int) -> Exploration:
        total = self.objective.total_weight
        usual = float(self.weights @ self.costs[:, 0]) / float(self.weights.sum())
        usual = usual or 1e-9 * self.objective.geometry.template.top or 1
        wanted = max(min(self.objective.n / 6, SWAP_ROWS_A_MEMBER * k), FEWEST_SWAP_ROWS)
        rate = self._sample_size(wanted, k) / (2 * usual * total)
        return Exploration(
            self.run.new_stream(), rate, usual, self.means, self.near_each, k + 10, self.run.rules.barred
        )

    def _drawing(self) -> Drawing:
        margins, k = Margins.of(self.costs[:, 0]), self.run.rules.k
        stakes = float(self.weights @ margins.caps(self.costs))
        count = self._sample_size(min(self.more_draws * draws_for(self.objective, k), MOST_DRAWS), k)
        stakes = stakes or 1e-9 * self.objective.offset or 1
        return Drawing(self.run.new_stream(), count / stakes, margins)

    def prove(self, members: RowBlock, served: Served) -> None:
        prove_by_sample(self.objective, self.run, self.scan, members, served, self.pool, self.sample)

    def swapped(self, members: RowBlock) -> RowBlock:
        run = self.run
        self.pool = united(self.pool, members)
        rows, instance = self._at_hand()
        task = Task(self.objective.on(instance), run.rules.allowed(rows))
        pool = np.intersect1d(rows.places(self.pool.numbers), task.allowed.choosable())
        start, monitor = rows.places(members.numbers), NestedMonitor(task)
        task = task._replace(allowed=task.allowed.only(as_items(pool)))
        monitor.settle(start, task.objective.net_value(start))
        search = SwapSearch(
            task, GivenPool(instance, as_items(pool)), monitor, run.new_stream() >> 24, run.settings.fill
        )
        search.begin()
        run.nested_queries += search.queries
        return self._proposed(rows, instance, task.allowed.included, monitor.best)


def _means(instance: FacilityInstance, members: Items, points: Items) -> Rows:
    """One for each member. One that serves no row is its own."""
    similarity = instance.similarity
    rows, found = similarity.point_side(points, quick=True), similarity.item_side(members, quick=True)
    means, is_serving = cluster_means(instance, members, points, rows, instance.weights[points])
    found = found[as_items(np.arange(len(members)))]
    found.vectors[is_serving], found.squares[is_serving] = means.vectors, means.squares
    return Rows(found.vectors, found.squares)


def serve_from_shards(objective: ShardedFacilityLocation, run: SolveState) -> None:
    settings = run.settings
    search = Search(objective, run)
    members = search.start()
    polishes = settings.polish and len(members) > len(run.rules.included)
    run.method, started = "sample", perf_counter()
    served, _ = search.value(members, polishes, settings.bound and not polishes)
    round_seconds = perf_counter() - started
    if polishes:
        run.unpolished_net_value = -served.loss
        members = search.swapped(members)
        run.method, round_seconds = "sample, then swaps", perf_counter() - started
        served, _ = search.value(members, False, settings.bound)
    started = perf_counter()
    if settings.bound:
        search.prove(members, served)
    if polishes and run.monitor.deadline < math.inf:
        _spend_the_time(search, members, round_seconds, perf_counter() - started)


def _spend_the_time(search: Search, members: RowBlock, round_seconds: float, bound_seconds: float) -> None:
    """Each round values one set, and finds the candidates for the next. A larger sample then bounds anew."""
    run, idle = search.run, -1
    ends = run.monitor.deadline - 0.7 * (run.monitor.deadline - perf_counter()) * run.settings.bound
    while idle < IDLE_ROUNDS and perf_counter() + round_seconds < ends:
        idle = 0 if search.value(members, True, False)[1] else idle + 1
        members = search.swapped(members)
    search.more_draws = 0.6 * (run.monitor.deadline - perf_counter() - round_seconds) / (bound_seconds or 1)
    if run.settings.bound and search.more_draws > 1.5:
        # It replaces the first bound, since the better of two would fail more often.
        search.prove(members, search.value(members, False, True)[0])
