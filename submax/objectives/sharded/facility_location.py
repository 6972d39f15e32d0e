"""Facility location on a table in shards."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from submax.data.assignment import Assignment
from submax.data.preparation.places import coordinates, note_places
from submax.data.preparation.prepare import feature_columns, prepare_like
from submax.data.rows import dense
from submax.data.shards.row_block import RowBlock, joined, united
from submax.data.shards.tables import TableShards
from submax.facility.geometry import Geometry, template_of
from submax.facility.instance import FacilityInstance
from submax.facility.shard_passes import Assigning, Totals, Valuation
from submax.facility.tuning import SHARDS
from submax.moved import forwarding
from submax.objectives.base import Objective
from submax.objectives.protocols import FoldsGiven, HasLoss, assigner
from submax.objectives.sharded.base import Valued
from submax.objectives.sharded.tables import ShardedTable, on_scale
from submax.objectives.tables.facility_location import FacilityLocation
from submax.passes.runner import Runner
from submax.passes.scan import Scan
from submax.passes.survey import Found, Survey
from submax.similarity.metrics import GIVEN, IN_MEMORY, checked_metric, rough_diameter_notice
from submax.support.arrays import Matrix, Offsets, without
from submax.support.validation import check_scale


class ShardedFacilityLocation(ShardedTable, HasLoss, FoldsGiven):
    streamed = (
        "metric",
        "gamma",
        "memory",
        "missing",
        "standardize",
        "weights",
        "given_rows",
        "instance_seed",
    )
    geometry: Geometry  # from the first pass on

    def __init__(self, kind: Any, shards: TableShards, keywords: Mapping[str, Any]) -> None:
        self.metric: str = keywords.get("metric", "euclidean")
        super().__init__(kind, shards, keywords)
        self.gamma = checked_metric(self.metric, keywords.get("gamma"))
        self.parameters["metric"] = self.metric
        self.needs_spread = self.metric == "rbf"
        self._given_rows: Matrix = np.zeros((0, self.features.width))
        # The rows that have been chosen or named, and the way to pass over all again.
        self._known: tuple[RowBlock, Scan] | None = None
        if self.obstacle() is not None:
            return
        if self.metric == "haversine":
            self.narrow_to(feature_columns(self.features.head, self.metric, self.standardize))
            self.checks = (coordinates,)
            self._given_rows = np.zeros((0, 2))
        head = replace(self.features.head, report=self.report.copy())
        note_places(head, self.metric)
        if (other := keywords.get("given_rows")) is not None:
            values = prepare_like(head, other, "given_rows", self.metric, self.missing).values
            self._given_rows = np.asarray(dense(values))
        self.report.add_notices(head.report.notices)

    def obstacle(self) -> str | None:
        if self.metric in IN_MEMORY:
            return f"--metric {self.metric}"
        return f"A {self.metric} matrix" if self.metric in GIVEN else super().obstacle()

    def is_better_held(self, k: int) -> bool:
        """So many members need a sample as large as the table, and gain from its graph of neighbours."""
        needs_all = SHARDS.first_rows_a_member * k >= max(self.shards.height, SHARDS.fewest_first_rows)
        return self.is_small or (needs_all and self.fits)

    @property
    def offset(self) -> float:
        return self.total_weight * self.geometry.template.top

    @property
    def has_loss(self) -> bool:
        return self.metric != "rbf"

    def surveyed(self, runner: Runner, survey: Survey, groups: Any = None) -> tuple[Scan, Found]:
        scan, found = super().surveyed(runner, survey, groups)
        loading = scan.loading
        wanted = scan.loading.prepared(united(*found.wanted))
        others = loading.on_scale(self._given_rows)
        typical = loading.on_scale(found.typical.rows.values)
        columns = on_scale(found.moments, loading)
        template = template_of(typical, columns, found.rows, self.metric, self.gamma, others)
        check_scale(template.top, found.weight * found.rows, "numbers")
        given = np.concatenate([wanted.values[wanted.places(self.given.astype(np.int64))], others])
        self.geometry = Geometry(template, given if len(given) else None)
        self._known = (wanted, scan)
        self.parameters.update(template.parameters)
        if "largest_distance" in template.parameters:
            self.note(rough_diameter_notice(template.top))
        return scan, found

    def remember(self, rows: RowBlock) -> None:
        super().remember(rows)
        if self._known is not None:
            self._known = united(rows, self._known[0]), self._known[1]

    def on(self, instance: FacilityInstance) -> Objective:
        """The like objective on some rows."""
        return FacilityLocation.of_instance(instance, self.working_memory / 4)

    def as_valued(self, members: RowBlock, totals: Totals) -> Valued:
        loss, savings, weights, *_ = totals
        return Valued(members, -loss, savings, -loss - savings.sum(), weights)

    def valued(self, ids: Iterable[Hashable]) -> Valued | None:
        if self.is_small or self.obstacle():
            return None
        numbers = self.numbers_of(ids)
        with self.runner() as runner:
            members, scan = self._fetched(runner, without(numbers, self.given))
            return self.as_valued(members, scan.total("valuing the set", Valuation(self.geometry, members)))

    def _fetched(self, runner: Runner, numbers: Offsets) -> tuple[RowBlock, Scan]:
        """These rows, in this order. It takes a first pass unless one has found them."""
        wanted = np.union1d(numbers, self.given)
        if self._known is None or not np.isin(wanted, self._known[0].numbers).all():
            self.surveyed(runner, self.survey(numbers))
        assert self._known is not None
        rows, scan = self._known
        return rows[rows.places(numbers)], scan._replace(runner=runner)

    def fold_given(self) -> None:
        self._known = None

    def assignments(self, ids: Iterable[Hashable], scheduler: Any = None) -> Iterator[Assignment]:
        if self.is_small or self.obstacle():
            yield from assigner(self.held("--assignments")).assignments(ids)
            return
        numbers = self.numbers_of(ids)
        with self.runner(scheduler) as runner:
            chosen, scan = self._fetched(runner, numbers)
            named = joined(
                [chosen, self._fetched(runner, np.setdiff1d(self.given, numbers).astype(np.int64))[0]]
            )
            members = np.concatenate([named.values, scan.loading.on_scale(self._given_rows)])
            names = [*named.id_list(), *[None] * (len(self._given_rows) + 1)]
            for part in scan.each("assigning rows", Assigning(self.geometry, members)):
                for own, slots, costs in zip(*part, strict=True):
                    yield Assignment(own.tolist(), [names[slot] for slot in slots.tolist()], costs)


__getattr__ = forwarding(__name__, {"ShardedServing": f"{__name__}:ShardedFacilityLocation"})
