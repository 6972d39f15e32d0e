"""The source of rows for a table in shards. At hand are a weighted sample, and rows that could be members."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from submax.constraints.allowed import Allowed
from submax.data.shards.row_block import RowBlock, joined, united
from submax.facility.bound.clients import ClientDraw, ClientSample
from submax.facility.candidates import cluster_means
from submax.facility.geometry import Geometry
from submax.facility.near import Clients, near_pairs
from submax.facility.sampling import Sample
from submax.facility.shard_passes import Centres, Savings, Totals, Valuation
from submax.facility.source import RowSource, Subproblem
from submax.facility.tuning import SHARDS
from submax.passes.pricing import Pricing
from submax.passes.scan import Scan
from submax.passes.top_rows import TopRows
from submax.support.arrays import Flags, Floats, Items, Matrix, Offsets, as_items, items_where, positions_in

BYTES_A_SAMPLED_ENTRY = 28
BYTES_A_CANDIDATE = 130  # for a sampled row's pairs with one candidate for each member
BYTES_A_PAIR = 200  # beside the samples
UNSEEN = 1 << 62  # the first number of the items that stand for rows which no pass has sent


class RowRules(Protocol):
    """Which sets are allowed, for any rows that a pass has brought."""

    @property
    def k(self) -> int: ...

    @property
    def barred(self) -> Offsets: ...

    def allowed(self, rows: RowBlock, unseen: Sequence[Hashable] = ()) -> Allowed: ...

    def top_rows_per_group(self, wanted: int) -> int: ...

    def left_out(self, best: TopRows) -> tuple[list[Hashable], Floats]: ...


def fitting_rows(wanted: float, k: int, width: int, memory: float) -> int:
    """The size of a sample that has about this much memory."""
    row_bytes = BYTES_A_SAMPLED_ENTRY * (width + 8) + BYTES_A_CANDIDATE * _central_count(k)
    return int(max(min(wanted, memory / row_bytes), SHARDS.least_rows_a_member * k, SHARDS.least_rows))


def _central_count(k: int) -> int:
    return int(np.clip(SHARDS.central_rows / max(k, 1), *SHARDS.central_a_member))


class ShardSource(RowSource):
    """An item's number is its row's. The `fixed` rows, which hold an allowed set, are always at hand.

    Each set that a pass has valued goes to `on_valued`.
    """

    is_large = True
    is_in_memory = False

    def __init__(
        self,
        geometry: Geometry,
        scan: Scan,
        rules: RowRules,
        fixed: RowBlock,
        height: int,
        memory: float,
        seed: int,
        on_valued: Callable[[RowBlock, Totals], None],
    ) -> None:
        super().__init__(rules.k, height, height, seed)
        self.geometry = geometry
        self.scan = scan
        self.rules = rules
        self.most_pairs = max(memory / BYTES_A_PAIR, 2e5)
        self.draws_ahead = False  # whether valuing a set also draws the bound's clients, which saves a pass
        self._fixed = fixed
        self._memory = memory
        self._on_valued = on_valued
        self._net_values: dict[bytes, float] = {}
        self._drawn_ahead: tuple[ClientDraw, Totals] | None = None

    def hold(self, sample: RowBlock, multiplicity: Floats | float, *others: RowBlock) -> None:
        """Make these the rows at hand. The others are candidates, and count for nothing as points."""
        self.rows = united(sample, self._fixed, *others)
        self.multiplicity = np.zeros(len(self.rows))
        self.multiplicity[self.rows.places(sample.numbers)] = multiplicity
        weights = self.rows.row_weights() * self.multiplicity
        self.instance = self.geometry.instance(replace(self.rows, weights=weights))
        self.allowed = self.rules.allowed(self.rows)
        self.items = self.allowed.choosable()

    def places(self, numbers: Matrix) -> Items:
        at_hand: Matrix = self.rows.numbers
        return positions_in(at_hand, numbers)

    def numbers(self, places: Items) -> Matrix:
        return self.rows.numbers[places]

    def sample_size(self, wanted: float) -> float:
        return fitting_rows(wanted, self.k, self.rows.values.shape[1], self._memory)

    def net_value(self, members: Items) -> float:
        """By a pass, unless one has valued these members."""
        key = np.sort(members).tobytes()
        if key not in self._net_values and self.draws_ahead and len(members):
            self._drawn_ahead = self._drawn_clients(members, self.pass_work)
        elif key not in self._net_values:
            self._value("valuing the set", members)
        return self._net_values[key]

    def _value(self, name: str, members: Items, draw: Any = None, centres: Centres | None = None) -> Totals:
        rows = self.rows[self.places(members)]
        totals = self.scan.total(name, Valuation(self.geometry, rows, draw, centres))
        self._net_values[np.sort(members).tobytes()] = 0.0 - totals.loss
        self._on_valued(rows, totals)
        return totals

    def sample(self, members: Items, size: int, kept: Items) -> Sample:
        places = self.places(members)
        centres = Centres(self._means(places), _central_count(self.k), self.rules.barred)
        totals = self._value("finding candidates", members, self.sample_draw(places, size), centres)
        assert totals.central is not None
        rows, sample = _joined_draws(totals)
        self.hold(
            rows, 1 / sample.chances, totals.central.rows, self.rows[places], self.rows[self.places(kept)]
        )
        return Sample(self.rows.places(rows.numbers), sample.weights, sample.chances)

    def _means(self, members: Items) -> Matrix:
        """Of each member's cluster at hand. A member that serves no row is its own."""
        instance = self.instance
        points = items_where(instance.weights > 0)
        found: Matrix = instance.similarity.item_side(members, quick=True).vectors.copy()
        if len(points):
            rows = instance.similarity.point_side(points, quick=True)
            means, has_mean = cluster_means(instance, members, points, rows, instance.weights[points])
            found[has_mean] = means.vectors
        return found

    def _drawn_clients(self, members: Items, work: float) -> tuple[ClientDraw, Totals]:
        draw = self.client_draw(np.sort(self.places(members)), work)
        return draw, self._value("valuing the set", members, draw)

    def clients(self, members: Items, work: float) -> ClientSample:
        # Clients that were drawn around another set give a true bound too.
        draw, totals = self._drawn_ahead or self._drawn_clients(members, work)
        self._drawn_ahead = None
        self.draws_ahead = False
        rows, draws = _joined_draws(totals)
        self.hold(self.rows, self.multiplicity, rows)
        return draw.sample_of(draws._replace(points=self.rows.places(rows.numbers)))

    def pairs_with_all(
        self, clients: Clients, members: Items, is_proxy: Flags | None, most: float
    ) -> Subproblem:
        """A pass sends the rows that save most. Their pairs are found here, where proxies can be told."""
        client_rows = self.rows[clients.points]
        member_rows = self.rows[members]
        known = united(client_rows, member_rows, self._fixed)
        in_order = clients._replace(points=as_items(np.arange(len(client_rows))))
        savings = Savings(self.geometry, client_rows, in_order, member_rows.values)
        room = self._memory / 100 / known.values.shape[1]
        count = self.rules.top_rows_per_group(
            int(min(SHARDS.priced_rows + SHARDS.priced_a_member * self.k, room))
        )
        best = self.scan.total(
            "bounding", Pricing(savings, np.union1d(known.numbers, self.rules.barred), count)
        ).best
        self.hold(self.rows, self.multiplicity, best.rows)
        rows = united(known, best.rows)
        pairs = near_pairs(
            self.instance.similarity,
            clients._replace(points=self.places(client_rows.numbers)),
            self.places(rows.numbers),
            self.places(member_rows.numbers),
            most=most,
            lowest=True,
            is_proxy=is_proxy,
            lists_all=True,
        )
        assert pairs.bonus is not None
        # A row that was not sent has no pairs, and keeps its ceiling however the prices change.
        groups, ceilings = self.rules.left_out(best)
        pairs = pairs._replace(
            items=np.append(rows.numbers, UNSEEN + np.arange(len(groups))),
            savings=pairs.savings._replace(starts=np.pad(pairs.savings.starts, (0, len(groups)), "edge")),
            bonus=np.append(pairs.bonus, ceilings),
        )
        return Subproblem(pairs, self.rules.allowed(rows, groups))


def _joined_draws(totals: Totals) -> tuple[RowBlock, Any]:
    """The rows of all blocks, and one result: its arrays one after another, and its numbers added up."""
    assert totals.drawn is not None
    rows, results = zip(*totals.drawn, strict=True)
    fields = (np.concatenate(each) if np.ndim(each[0]) else sum(each) for each in zip(*results, strict=True))
    return joined(rows), type(results[0])(*fields)
