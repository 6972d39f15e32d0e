"""`--rows`: the chosen rows of the input, or of a table that goes with it."""

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from submax.cli import options
from submax.cli.files import Content, check_rows_name
from submax.cli.inputs import Notices
from submax.cli.writing.geojson import Points, is_geojson, no_places
from submax.data.labels import Labels
from submax.data.table import Table
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.objectives.protocols import HasInputRows, input_positions, input_rows
from submax.readers.options import ReadOptions
from submax.support.arrays import Offsets

if TYPE_CHECKING:
    from submax.readers.tables.companion import Companion, Wanted

Writer = Callable[[Sequence[Hashable]], Content]  # gives the file for some ids

rows_from_option = options.option(
    "Output",
    "--rows-from",
    type=options.FILE,
    metavar="TABLE",
    help="For --rows and GeoJSON: a table that goes with the input.",
)


class CompanionFile(NamedTuple):
    path: str
    encoding: str | None
    show: Callable[[list[str]], None]  # its notices

    @classmethod
    def named(cls, path: str | None, flags: Mapping[str, Any], notices: Notices) -> "CompanionFile | None":
        return cls(path, flags.get("encoding"), notices.add) if path else None

    def rows(self, wanted: "Wanted") -> "Companion":
        from submax.readers.tables.companion import read_companion

        self._require_file()
        source = ReadOptions(encoding=self.encoding).open(self.path)
        companion = read_companion(source, wanted)
        self.show(source.report.notices)
        return companion

    def points(self, wanted: "Wanted", flag: str) -> tuple[Points, Offsets]:
        """And the row among them of each that is wanted."""
        from submax.readers.tables.companion import rows_in_table
        from submax.readers.tables.formats import load_table

        self._require_file()
        table = cast(Table, load_table(self.path, ReadOptions(encoding=self.encoding)))
        points = Points(table, False, flag)
        self.show(points.notices)
        return points, rows_in_table(table, wanted)

    def _require_file(self) -> None:
        if os.path.isdir(self.path):
            raise UsageError("--rows-from takes one file, and not a folder. Join its files.")


def wanted_rows(objective: Objective, labels: Labels) -> "Wanted":
    """These are its items, or the rows that they serve."""
    from submax.readers.tables.companion import Wanted

    facts = objective.report.facts
    own = objective.offers(HasInputRows)
    positions = None
    if own is not None and own.input_positions([]) is not None:
        if labels is objective.labels:
            positions = input_positions(objective, labels.listed())
        elif (table := own.input_table(True)) is not None:
            positions = table.input_positions(labels.listed())
    height = len(labels) + facts.get("rows_dropped", 0)
    return Wanted.of(labels, positions, height, bool(facts.get("id_column")))


def own_points(objective: Objective, served: bool, flag: str) -> Points:
    own = objective.offers(HasInputRows)
    if own is None or (table := own.input_table(served)) is None:
        raise no_places(flag)
    return Points(table, objective.parameters.get("metric") == "haversine", flag)


def row_writer(objective: Objective, output: str, companion_file: CompanionFile | None) -> Writer:
    """All that could fail is tried now, before the work."""
    labels = objective.labels
    if companion_file is not None:
        wanted = wanted_rows(objective, labels)
        if is_geojson(output):
            points, rows = companion_file.points(wanted, "--rows")
            return lambda ids: points.collection(rows[labels.find(ids)], ids, _ranks(ids))
        companion = companion_file.rows(wanted)
        check_rows_name(output, companion.form)
        return lambda ids: companion.extract(companion.rows[labels.find(ids)])
    form = _format_of_items(objective)
    if is_geojson(output) and form != "geojson":
        points = own_points(objective, False, "--rows")
        return lambda ids: points.collection(points.rows_of(ids), ids, _ranks(ids))
    input_rows(objective, [])
    check_rows_name(output, form)
    return partial(input_rows, objective)


def _format_of_items(objective: Objective) -> str:
    """The candidates may be in another than the input."""
    own = objective.offers(HasInputRows)
    table = own.input_table(False) if own else None
    return str((table or objective).report.facts["format"])


def _ranks(ids: Sequence[Hashable]) -> dict[str, range]:
    return {"rank": range(1, len(ids) + 1)}
