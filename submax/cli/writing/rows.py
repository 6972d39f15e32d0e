"""`--rows`: the chosen rows of the input, or of a table that goes with it."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from submax.cli.files import Content, check_rows_name
from submax.cli.writing.geojson import Points, is_geojson, no_places
from submax.data.labels import Labels
from submax.data.table import Table
from submax.objectives.base import Objective
from submax.objectives.protocols import HasInputRows, input_positions, input_rows
from submax.readers.options import ReadOptions
from submax.support.arrays import Offsets

if TYPE_CHECKING:
    from submax.readers.tables.companion import Companion

Writer = Callable[[Sequence[Hashable]], Content]  # gives the file for some ids


class CompanionFile(NamedTuple):
    path: str
    encoding: str | None

    def of_items(self, objective: Objective) -> "Companion":
        labels = objective.labels
        own = objective.offers(HasInputRows)
        has_rows = own is not None and own.input_positions([]) is not None
        return self.of(labels, input_positions(objective, labels.listed()) if has_rows else None, objective)

    def of(self, labels: Labels, positions: Offsets | None, objective: Objective) -> "Companion":
        from submax.readers.tables.companion import read_companion

        height = len(labels) + objective.report.facts.get("rows_dropped", 0)
        return read_companion(self.path, labels, positions, height, self.encoding)

    def points(self, flag: str) -> Points:
        from submax.readers.tables.formats import load_table

        table = load_table(self.path, ReadOptions(encoding=self.encoding))
        assert isinstance(table, Table)
        return Points(table, False, flag)


def own_points(objective: Objective, served: bool, flag: str) -> Points:
    own = objective.offers(HasInputRows)
    if own is None or (table := own.input_table(served)) is None:
        raise no_places(flag)
    return Points(table, objective.parameters.get("metric") == "haversine", flag)


def row_writer(objective: Objective, output: str, companion_file: CompanionFile | None) -> Writer:
    """All that could fail is tried now, before the work."""
    labels = objective.labels
    if companion_file is not None:
        companion = companion_file.of_items(objective)
        if is_geojson(output):
            points = companion_file.points("--rows")
            return lambda ids: points.collection(companion.rows[labels.find(ids)], ids, _ranks(ids))
        check_rows_name(output, companion.form)
        return lambda ids: companion.extract(companion.rows[labels.find(ids)])
    if is_geojson(output) and objective.report.facts["format"] != "geojson":
        points = own_points(objective, False, "--rows")
        return lambda ids: points.collection(points.rows_of(ids), ids, _ranks(ids))
    input_rows(objective, [])
    check_rows_name(output, objective.report.facts["format"])
    return partial(input_rows, objective)


def _ranks(ids: Sequence[Hashable]) -> dict[str, range]:
    return {"rank": range(1, len(ids) + 1)}
