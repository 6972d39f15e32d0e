"""RandGreeDi (Barbosa, Ene, Nguyen and Ward 2015): greedy on each part, and then on what they chose."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from submax.algorithms.spec import GREEDY_RATIO, Guarantee
from submax.bounds.general import rounded_safely
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Task
from submax.data.shards.row_block import RowBlock, united
from submax.data.shards.sets import SHARD_STRIDE
from submax.objectives.sharded.base import Portable, Sharded, Valued
from submax.objectives.sharded.features import ShardedFeatures
from submax.objectives.sharded.sets import ShardedCover
from submax.oracle.oracle import Tally
from submax.passes.pricing import Pricing
from submax.passes.runner import Hints
from submax.passes.scan import Scan
from submax.result import Proof
from submax.solve.answer import rank
from submax.solve.fill import fill_usefully
from submax.solve.polish import begin_polish, polish, take_certificates_set
from submax.solve.prove import certify
from submax.solve.select import select
from submax.solve.settings import Settings
from submax.solve.sharded.nested import for_rows, run_here
from submax.solve.sharded.rules import Rules, representatives_for
from submax.solve.state import Plan, SolveState, Stage
from submax.support.arrays import Floats, Items, as_items, without
from submax.support.ticks import tick


@dataclass(frozen=True)
class RandGreeDiTuning:
    bytes_a_part_entry: int = 100  # with room for two parts at once
    least_part_entries: int = 100_000  # however little memory there is
    most_random_parts: int = 8  # since each reads the whole input
    pricing_passes: int = 4  # at most, for the bound
    steps: int = 200  # of the subgradient method before each of those
    top_rows: int = 2000  # that such a pass brings back
    top_rows_a_member: int = 5  # more
    settled_share: float = 0.1  # of the gap: if more passes could gain no more, they are not made


TUNING = RandGreeDiTuning()


class Picked(NamedTuple):
    sets: list[Valued]
    tallies: list[Tally]
    heights: Counter[int]  # how many rows there were, for each shard that numbers its own


@dataclass(frozen=True, eq=False, repr=False)
class Picking:
    """Greedy on one part. The `fixed` rows, which are included or given, are in every part."""

    portable: Portable
    rules: Rules
    settings: Settings
    fixed: RowBlock | None

    def __call__(self, block: RowBlock, hints: Hints) -> Picked:
        found, inner = self.solved(block, [select], is_part=True)
        return Picked([found], [inner.tally], Counter((block.numbers // SHARD_STRIDE).tolist()))

    def with_fixed(self, rows: RowBlock) -> RowBlock:
        return united(rows) if self.fixed is None else united(rows, self.fixed)

    def solved(self, rows: RowBlock, stages: list[Stage], is_part: bool = False) -> tuple[Valued, SolveState]:
        rows = self.with_fixed(rows)
        task = Task(self.portable.on(rows), self.rules.allowed(rows, is_part=is_part))
        inner = run_here(task, self.settings, [*stages, fill_usefully] if self.settings.fill else stages)
        chosen = task.allowed.completed(inner.monitor.best)
        given_members = rows.places(self.rules.given_members)
        return Valued.of(task.objective, rows, without(chosen, given_members), given_members), inner


def plan_for_rows(objective: ShardedFeatures) -> Plan:
    method = RandGreeDi(objective, objective.portable)

    def survey(run: SolveState) -> None:
        rules = run.rules
        constraints = run.settings.constraints
        count = representatives_for(constraints, rules.k) or 1
        asked = objective.survey(rules.included, rules.barred, representatives=count)
        assert run.runner is not None
        method.scan, found = objective.surveyed(run.runner, asked, constraints.groups)
        run.rules = rules.after_survey(constraints, found)
        objective.require_room_for(run.rules.k, "So large a set")
        assert found.representatives is not None
        method.fixed = method.scan.loading.prepared(united(*found.wanted))
        # Where no row can be chosen, any row will do for the empty set's value.
        some = found.representatives.rows if len(found.representatives.rows) else found.typical.rows
        method.representatives = method.scan.loading.prepared(some)
        method.entries = found.rows * objective.features.width

    return Plan([survey, method.select, method.polish, method.bound], [])


def plan_for_sets(objective: ShardedCover) -> Plan:
    method = RandGreeDi(objective, objective.portable, objective.memberships, objective.shards.has_ids)

    def begin(run: SolveState) -> None:
        assert run.runner is not None
        method.scan = objective.scan(run.runner)

    def number_sets(run: SolveState) -> None:
        """Only now is it known how many sets each shard holds."""
        objective.sets = objective.report.facts["sets"] = method.heights.total()
        if run.best_rows is not None and not objective.shards.has_ids:
            heights = (method.heights[shard] for shard in range(len(objective.shards.pieces)))
            shards, places = np.divmod(run.best_rows.rows.numbers, SHARD_STRIDE)
            ids = np.array(list(accumulate(heights, initial=0)))[shards] + places
            run.best_rows = run.best_rows._replace(rows=replace(run.best_rows.rows, ids=ids))

    return Plan([begin, method.select, method.polish, method.bound], [number_sets])


@dataclass(eq=False, repr=False)
class RandGreeDi:
    """Its public methods are stages."""

    objective: Sharded
    portable: Portable
    entries: float = 0  # about the input's size
    is_scattered: bool = False  # whether a row has its entries in several shards
    fixed: RowBlock | None = None
    representatives: RowBlock | None = None  # of every group
    heights: Counter[int] = field(default_factory=Counter)
    scan: Scan = field(init=False)
    picking: Picking = field(init=False)
    union: RowBlock = field(init=False)  # of what the parts chose

    @property
    def most_entries(self) -> float:
        return max(self.objective.working_memory / TUNING.bytes_a_part_entry, TUNING.least_part_entries)

    def select(self, run: SolveState) -> None:
        self.picking = Picking(self.portable, run.rules, for_rows(run.settings), self.fixed)
        parts = max(math.ceil(self.entries / self.most_entries), 2)
        is_file = not self.scan.jobs[0].stretches[0].piece.is_delayed
        is_random = self.is_scattered or (is_file and parts <= TUNING.most_random_parts)
        partition = self.scan.shared_out(parts, run.new_stream()) if is_random else self.scan
        if self.is_scattered:
            self.scan = partition
        run.method = (
            f"RandGreeDi on {parts} random parts" if is_random else "greedy on blocks, then on their picks"
        )
        union, is_whole = self._union(run, partition)
        self.union = union if self.representatives is None else united(union, self.representatives)
        found, inner = self.picking.solved(self.union, [select])
        run.tally.add_branches([inner.tally])
        run.offer_rows(found)
        if is_random and is_whole and run.rules.quotas is None:
            run.guarantee = Guarantee(GREEDY_RATIO / 2, "in expectation")
        elif not is_random:
            run.notices.append(
                "The rows are split in order, and not randomly, so no ratio is guaranteed in advance."
            )

    def polish(self, run: SolveState) -> None:
        if run.settings.polish:
            run.unpolished_net_value = _best(run).net_value
            self._polish(run, self.union)

    def bound(self, run: SolveState) -> None:
        """Prices that suit the rows at hand bound every set, and find the rows that they did not suit."""
        if not (run.settings.bound or run.settings.polish):
            return
        rules = run.rules
        rows = self.picking.with_fixed(self.union)
        row_entries = max(self.union.entries / max(len(self.union), 1), 1)
        wanted = TUNING.top_rows + TUNING.top_rows_a_member * rules.k
        count = rules.top_rows_per_group(int(min(wanted, self.most_entries / 4 / row_entries)))
        least = math.inf
        queries = 0
        for _ in range(2 if self.is_scattered else TUNING.pricing_passes):
            multipliers, hoped = self._multipliers(run, rows)
            scorer = self.portable.scorer(rows, multipliers)
            best = self.scan.total(
                "bounding", Pricing(scorer, np.union1d(rows.numbers, rules.barred), count)
            ).best
            rows = united(rows, best.rows)
            groups, ceilings = rules.left_out(best)
            profits = np.append(scorer(rows), ceilings)
            least = min(least, scorer.constant + rules.allowed(rows, groups).best_under(profits).total)
            queries += self.heights.total()
            if run.settings.bound:
                run.proof = Proof(rounded_safely(self.objective, least, 0), "proven", queries)
                run.monitor.bound = run.proof.bound
            if run.settings.polish:
                self._polish(run, rows)
            reached = _best(run).net_value
            if least - hoped <= TUNING.settled_share * (least - reached) or least <= reached * (1 + 1e-9):
                return

    def _union(self, run: SolveState, partition: Scan) -> tuple[RowBlock, bool]:
        """What the parts chose, and whether that is all of it. Too much is thinned by greedy as it comes."""
        picks: list[RowBlock] = []
        branches: list[Tally] = []
        thinnings: list[Tally] = []
        best = None
        size = 0
        for picked in partition.each("greedy on parts", self.picking):
            branches += picked.tallies
            self.heights += picked.heights
            for found in picked.sets:
                picks.append(found.rows)
                size += found.rows.entries
                best = found if best is None or found.net_value > best.net_value else best
            if size > self.most_entries and len(picks) > TUNING.most_random_parts:
                found, inner = self.picking.solved(united(*picks), [select], is_part=True)
                picks, size = [found.rows], found.rows.entries
                thinnings.append(inner.tally)
        for round_of_work in [branches, *([each] for each in thinnings)]:
            run.tally.add_branches(round_of_work)
        assert best is not None
        # A part may lack a group, or have too few rows to fill the set.
        if run.rules.quotas is None and not run.settings.fill:
            run.offer_rows(best)
        return united(best.rows, *picks), not thinnings

    def _polish(self, run: SolveState, rows: RowBlock) -> None:
        found, inner = self.picking.solved(
            rows, [select, begin_polish, certify, take_certificates_set, polish, rank]
        )
        run.nested_queries += inner.tally.queries + inner.polish_queries
        run.offer_rows(found)

    def _multipliers(self, run: SolveState, rows: RowBlock) -> tuple[Floats, float]:
        """And the bound that they would give if there were no other rows."""
        best, rules = _best(run), run.rules
        good: Items = rows.places(np.union1d(best.rows.numbers, rules.given_members))
        everything = Shortlist(as_items(np.arange(len(rows))), rules.allowed(rows), 0.0)
        descent = self.portable.relaxation(rows, good).descent(everything)
        while descent.steps < TUNING.steps and not descent.settled:
            tick()
            descent.step(best.net_value, TUNING.steps)
        return descent.best_multipliers, descent.bound


def _best(run: SolveState) -> Valued:
    assert run.best_rows is not None
    return run.best_rows
