"""RandGreeDi (Barbosa, Ene, Nguyen and Ward 2015): greedy on each part, and then on what they chose."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.algorithms.spec import GREEDY_RATIO, Guarantee
from submax.bounds.general import rounded_safely
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Task
from submax.data.shards.row_block import RowBlock, united
from submax.data.shards.sets import SHARD_STRIDE
from submax.objectives.sharded.base import Portable, Sharded, Valued
from submax.oracle.oracle import Tally
from submax.passes.pricing import Pricing
from submax.passes.runner import Hints
from submax.passes.scan import Scan
from submax.result import Proof
from submax.solve.answer import rank
from submax.solve.known import SolveState, Stage
from submax.solve.polish import begin_polish, polish, take_certificates_set
from submax.solve.prove import certify
from submax.solve.select import select
from submax.solve.settings import NO_LIMITS, Settings
from submax.solve.sharded.rules import Rules
from submax.solve.sharded.trip import Trip, run_here
from submax.support.arrays import Floats, Items, as_items
from submax.support.ticks import tick

BYTES_A_PART_ENTRY = 100  # with room for two parts at once
LEAST_PART_ENTRIES = 100_000
MOST_RANDOM_PARTS = 8  # since each reads the whole input
PRICING_PASSES, STEPS = 4, 200
LEADERS, LEADERS_A_MEMBER = 2000, 5
SETTLED = 0.1  # of the gap: what more passes could gain at most, when they are not worth making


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
        found, known = self.solved(block, [select], is_part=True)
        return Picked([found], [known.tally], Counter((block.numbers // SHARD_STRIDE).tolist()))

    def with_fixed(self, rows: RowBlock) -> RowBlock:
        return united(rows) if self.fixed is None else united(rows, self.fixed)

    def solved(self, rows: RowBlock, stages: list[Stage], is_part: bool = False) -> tuple[Valued, SolveState]:
        rows = self.with_fixed(rows)
        task = Task(self.portable.on(rows), self.rules.allowed(rows, is_part=is_part))
        known = run_here(task, self.settings, stages)
        chosen, given_members = (
            task.allowed.completed(known.monitor.best),
            rows.places(self.rules.given_members),
        )
        return Valued.of(task.objective, rows, chosen[~np.isin(chosen, given_members)], given_members), known


class RandGreeDi:
    def __init__(
        self, objective: Sharded, portable: Portable, trip: Trip, scan: Scan, fixed: RowBlock | None
    ) -> None:
        self.objective, self.trip, self.scan = objective, trip, scan
        self.picking = Picking(portable, trip.rules, trip.settings._replace(constraints=NO_LIMITS), fixed)
        self.most_entries = max(objective.working_memory / BYTES_A_PART_ENTRY, LEAST_PART_ENTRIES)
        self.heights = Counter[int]()

    def run(self, entries: float, is_scattered: bool, representatives: RowBlock | None = None) -> None:
        """`entries` is about the input's size. A scattered row has its entries in several shards."""
        trip = self.trip
        parts = max(math.ceil(entries / self.most_entries), 2)
        is_file = self.scan.jobs[0].stretches[0].piece.delayed is None
        is_random = is_scattered or (is_file and parts <= MOST_RANDOM_PARTS)
        partition = self.scan.shared_out(parts, trip.new_stream()) if is_random else self.scan
        self.scan = partition if is_scattered else self.scan
        trip.method = (
            f"RandGreeDi on {parts} random parts" if is_random else "greedy on blocks, then on their picks"
        )
        union, is_whole = self._union(partition)
        union = union if representatives is None else united(union, representatives)
        found, known = self.picking.solved(union, [select])
        trip.tally.add_branches([known.tally])
        trip.offer(found)
        if is_random and is_whole and trip.rules.quotas is None:
            trip.guarantee = Guarantee(GREEDY_RATIO / 2, "in expectation")
        elif not is_random:
            trip.notices.append(
                "The rows are split in order, and not randomly, so no ratio is guaranteed in advance."
            )
        if trip.settings.polish:
            assert trip.best is not None
            trip.unpolished_net_value = trip.best.net_value
            self._polish(union)
        if trip.settings.bound or trip.settings.polish:
            self._price(union, 2 if is_scattered else PRICING_PASSES)

    def _union(self, partition: Scan) -> tuple[RowBlock, bool]:
        """What the parts chose, and whether that is all of it. Too much is thinned by greedy as it comes."""
        trip, picks, is_whole = self.trip, list[RowBlock](), True
        branches, thinnings, best, size = list[Tally](), list[Tally](), None, 0
        for picked in partition.each("greedy on parts", self.picking):
            branches += picked.tallies
            self.heights += picked.heights
            for found in picked.sets:
                picks.append(found.rows)
                size += found.rows.entries
                best = found if best is None or found.net_value > best.net_value else best
            if size > self.most_entries and len(picks) > MOST_RANDOM_PARTS:
                found, known = self.picking.solved(united(*picks), [select], is_part=True)
                picks, size, is_whole = [found.rows], found.rows.entries, False
                thinnings.append(known.tally)
        for round_of_work in [branches, *([each] for each in thinnings)]:
            trip.tally.add_branches(round_of_work)
        assert best is not None
        # A part may lack a group, or have too few rows to fill the set.
        if trip.rules.quotas is None and not trip.settings.fill:
            trip.offer(best)
        return united(best.rows, *picks), is_whole

    def _polish(self, rows: RowBlock) -> None:
        found, known = self.picking.solved(
            rows, [select, begin_polish, certify, take_certificates_set, polish, rank]
        )
        self.trip.polish_queries += known.tally.queries + (known.search.queries if known.search else 0)
        self.trip.offer(found)

    def _price(self, union: RowBlock, passes: int) -> None:
        """Prices that suit the rows at hand bound every set, and find the rows that they did not suit."""
        trip, rules, rows = self.trip, self.trip.rules, self.picking.with_fixed(union)
        assert trip.best is not None
        size = max(union.entries / max(len(union), 1), 1)
        count = rules.top_rows_per_group(
            int(min(LEADERS + LEADERS_A_MEMBER * rules.k, self.most_entries / 4 / size))
        )
        least, queries = math.inf, 0
        for _ in range(passes):
            multipliers, hoped = self._multipliers(rows)
            scorer = self.picking.portable.scorer(rows, multipliers)
            best = self.scan.total(
                "bounding", Pricing(scorer, np.union1d(rows.numbers, rules.barred), count)
            ).best
            rows, (groups, ceilings) = united(rows, best.rows), rules.left_out(best)
            scores = np.append(scorer(rows), ceilings)
            least = min(least, scorer.constant + rules.allowed(rows, groups).best_under(scores).total)
            queries += self.heights.total()
            if trip.settings.bound:
                trip.proof = Proof(rounded_safely(self.objective, least, 0), "proven", queries)
                trip.monitor.bound = trip.proof.bound
            if trip.settings.polish:
                self._polish(rows)
            if least - hoped <= SETTLED * (least - trip.best.net_value) or least <= trip.best.net_value * (
                1 + 1e-9
            ):
                return

    def _multipliers(self, rows: RowBlock) -> tuple[Floats, float]:
        """And the bound that they would give if there were no other rows."""
        best, rules = self.trip.best, self.trip.rules
        assert best is not None
        good: Items = rows.places(np.union1d(best.rows.numbers, rules.given_members))
        everything = Shortlist(as_items(np.arange(len(rows))), rules.allowed(rows), 0.0)
        descent = self.picking.portable.relaxation(rows, good).descent(everything)
        while descent.steps < STEPS and not descent.settled:
            tick()
            descent.step(best.net_value, STEPS)
        return descent.best_multipliers, descent.bound
