"""The bound of facility location on shards: prices for a sample of the rows, tried against every row."""

from dataclasses import replace

import numpy as np

from submax.bounds.relaxation import Descent
from submax.bounds.shortlist import Shortlist
from submax.constraints.allowed import Allowed
from submax.data.shards.row_block import RowBlock, joined, united
from submax.facility.certificate import PASS_PRODUCTS, PASS_WORK, STEPS, SUM_ERROR
from submax.facility.clients import Sample
from submax.facility.near import SCAN_WORK, Clients, Pairs, near_pairs, survey
from submax.facility.prices import Prices
from submax.facility.shard_passes import Draws, Savings, Served
from submax.objectives.sharded.facility_location import ShardedFacilityLocation
from submax.passes.chance import uniform
from submax.passes.pricing import Pricing
from submax.passes.scan import Scan
from submax.result import Proof
from submax.solve.state import SolveState
from submax.support.arrays import Floats, Items, as_items
from submax.support.ticks import tick

DRAWS_A_MEMBER = 10
BYTES_A_PAIR, FEWEST_PAIRS, MOST_PAIRS = 200, 2e5, 4e6
LEADERS, LEADERS_A_MEMBER = 10_000, 20
LAST_STEPS = 150


def draws_for(objective: ShardedFacilityLocation, k: int) -> int:
    """As for a table in memory, and enough that no member has a client to itself."""
    row_work = objective.n * (objective.features.width + SCAN_WORK)
    return int(max(PASS_PRODUCTS, DRAWS_A_MEMBER * k) + PASS_WORK / row_work)


def prove_by_sample(
    objective: ShardedFacilityLocation,
    run: SolveState,
    scan: Scan,
    members: RowBlock,
    served: Served,
    pool: RowBlock,
    others: RowBlock,
) -> None:
    """`served` has the clients that were drawn around the `members`. The `pool` has promising rows."""
    assert run.best_rows is not None
    if run.rules.k <= len(run.rules.included):
        run.proof = Proof(run.best_rows.net_value * (1 - objective.numerics.precision), "proven")
        return
    # No loss is below 0.
    run.proof = run.proof if run.proof.kind else Proof(0.0, "proven")
    if not served.draws or not any(len(each.rows) for each in served.draws):
        return
    bound = _Bound(objective, run, members, served.draws)
    least = bound.least_loss(scan, pool, others)
    kind = "statistical" if least > 0 and bound.sample.total else "proven"
    run.proof = Proof(0.0 - max(least, 0), kind, run.proof.queries + bound.queries)
    run.monitor.bound = run.proof.bound


def _sample_of(draws: list[Draws], height: int, k: int) -> Sample:
    """Given how many draws there were in all, they are independent, as `Sample` needs them to be."""
    weights = joined([each.rows for each in draws]).row_weights()
    caps, counts = (
        np.concatenate([each.caps for each in draws]),
        np.concatenate([each.counts for each in draws]),
    )
    total, count, is_drawn = sum(each.light_stakes for each in draws), int(counts.sum()), counts > 0
    certain = float((weights * caps)[~is_drawn].sum())
    weights = np.where(is_drawn, counts * total / max(count, 1) / caps, weights)
    is_sparse = 3 * count < height
    own = k * max(each.largest_light for each in draws) * is_sparse
    clients = Clients(as_items(np.arange(len(caps))), weights, caps)
    return Sample(clients, is_drawn & is_sparse, count, total if count else 0.0, certain, own * bool(count))


class _Bound:
    def __init__(
        self, objective: ShardedFacilityLocation, run: SolveState, members: RowBlock, draws: list[Draws]
    ) -> None:
        self.geometry = replace(objective.geometry, given=None)
        self.run, self.members, self.height, self.queries = run, members, objective.n, 0
        self.rows = joined([each.rows for each in draws])
        self.sample = _sample_of(draws, objective.n, run.rules.k)
        self.most_pairs = float(np.clip(objective.working_memory / BYTES_A_PAIR, FEWEST_PAIRS, MOST_PAIRS))
        self.most_rows = int(objective.working_memory / 100 / objective.features.width)

    def least_loss(self, scan: Scan, pool: RowBlock, others: RowBlock) -> float:
        rules = self.run.rules
        clients, pool, stakes = self._piloted(pool, others)
        # The rows at hand are priced here, where a client can be kept from serving itself.
        known = united(pool, self.rows, self.members)
        count = rules.top_rows_per_group(min(LEADERS + LEADERS_A_MEMBER * rules.k, self.most_rows))
        savings = Savings(self.geometry, self.rows, clients, self.members.values)
        best = scan.total("bounding", Pricing(savings, np.union1d(known.numbers, rules.barred), count)).best
        self.queries += self.height
        rows, (groups, ceilings) = united(known, best.rows), rules.left_out(best)
        pairs = self._pairs(rows, clients)
        assert pairs.bonus is not None
        # A row that was left out keeps its score, however the prices change.
        lengthened = pairs.savings._replace(starts=np.pad(pairs.savings.starts, (0, len(groups)), "edge"))
        prices = Prices(
            lengthened, -pairs.base, rows.places(self.members.numbers), np.append(pairs.bonus, ceilings)
        )
        prices.resume(np.zeros(len(stakes)), stakes)
        descent = self._descended(prices, rules.allowed(rows, groups), LAST_STEPS)
        rounding = SUM_ERROR * float(np.abs(clients.weights * clients.caps).sum())
        return self.sample.least_cost(-descent.bound - rounding)

    def _piloted(self, pool: RowBlock, others: RowBlock) -> tuple[Clients, RowBlock, Floats]:
        """Prices that suit some rows become the caps, so that the pass finds few pairs below them."""
        clients, rules = self.sample.clients, self.run.rules
        some = others[uniform(others.numbers, 3) < 500 / len(others)]
        similarity = self.geometry.instance(self.rows, united(some, self.members).values).similarity
        density = survey(similarity, clients, as_items(np.arange(similarity.items)), as_items()).density
        size = min(self.most_pairs / 3 / (density * len(self.rows) + 1), self.most_rows)
        pool = united(pool, self.members, others[uniform(others.numbers, 4) < size / len(others)])
        pairs = self._pairs(pool, clients)
        prices = Prices(pairs.savings, -pairs.base, pool.places(self.members.numbers), pairs.bonus)
        descent = self._descended(prices, rules.allowed(pool), STEPS)
        return (
            clients._replace(caps=clients.caps - descent.best_multipliers / clients.weights),
            pool,
            prices.scale,
        )

    def _pairs(self, offered: RowBlock, clients: Clients) -> Pairs:
        """With a row for each of those `offered`."""
        # Client i must be item i for `is_proxy`, so the clients are placed among the items.
        rows = united(offered, self.rows)
        items: Items = rows.places(offered.numbers)
        return near_pairs(
            self.geometry.instance(rows).similarity,
            clients._replace(points=rows.places(self.rows.numbers)),
            items,
            np.sort(rows.places(self.members.numbers)),
            most=self.most_pairs,
            lowest=True,
            is_proxy=self.sample.is_proxy,
            lists_all=True,
        )

    def _descended(self, prices: Prices, allowed: Allowed, steps: int) -> Descent:
        descent = prices.descent(Shortlist(as_items(np.arange(allowed.n)), allowed, 0.0))
        while descent.steps < steps and not descent.settled:
            tick()
            descent.step(prices.good_net_value, steps)
            self.queries += allowed.n
        return descent
