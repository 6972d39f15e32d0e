"""A row for each pair, as routing tools write distances, and the matrix that it stands for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from submax.data.frame_ids import coded_ids
from submax.data.frames import Frame
from submax.data.input_columns import InputColumns
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.distances import LongColumns, name_one_kind
from submax.data.roles.pair_column import PairColumn
from submax.data.roles.pair_weights import weights_in
from submax.data.roles.view import TableView
from submax.data.table import Table
from submax.support.arrays import Floats, Items, Matrix, Offsets
from submax.support.memory import require_room

MOST_DENSE_ENTRIES = 1e6  # of similarities, most of which are missing


@dataclass(frozen=True, eq=False)
class LongTable:
    """`values` has NaN where a row has no number. `where` gives a row's place in the input."""

    view: TableView
    columns: LongColumns
    served: tuple[Labels, Items]
    sites: tuple[Labels, Items]
    values: Floats
    where: Callable[[int], str]
    read: Callable[[int], Matrix]  # any column of the input

    def table(self) -> Table:
        """The numbers as they are listed. What a missing pair means is known only with the metric."""
        report = self.view.report
        report.facts.update(
            layout="long", rows=len(self.values), columns_used=list(map(self.view.title_of, self.columns))
        )
        labels = Labels.counting(len(self.values))
        refusal = str(self.view.error("each row is a pair. Pass --metric distance or --metric similarity."))
        return Table(self.values[:, None], labels, report, as_matrix=self._matrix, refusal=refusal)

    def _matrix(self, metric: str) -> Table:
        report = self.view.report.copy()
        is_distance = metric == "distance"
        (served, rows), (sites, columns) = self.served, self.sites
        positions = {str(each): at for at, each in enumerate(served.ids)}
        own_rows = np.array([positions.get(str(each), -1) for each in sites.ids])
        are_same = self._are_same_places(own_rows, is_distance)
        lists_loops = bool((own_rows[columns] == rows).any())
        origin: Offsets = np.arange(len(rows))
        if are_same:
            places, spots = _joined(served, sites, own_rows)
            is_half = _is_one_half(rows, spots[columns], len(places), is_distance, report)
            if is_half or len(places) == len(served) == len(sites) or not is_distance:
                served = places
                sites = places
                columns = spots[columns]
                own_rows = np.arange(len(places))
            if is_half:
                rows, columns, origin = np.r_[rows, columns], np.r_[columns, rows], np.r_[origin, origin]
        shape = len(served), len(sites)
        cells, origin = self._best(rows.astype(np.int64) * shape[1] + columns, origin, is_distance, report)
        values = _spread_out(cells, self.values[origin], shape, is_distance)
        gaps = shape[0] * shape[1] - len(cells)
        if are_same and not lists_loops and is_distance:
            known = np.flatnonzero(own_rows >= 0)
            values[own_rows[known], known] = 0
            gaps -= len(known)
            report.note("no place is paired with itself, so each is taken as 0 away from itself.")
        elif are_same and not lists_loops:
            report.note("no item is paired with itself, so none serves itself. If it should, add that pair.")
        if gaps:
            report.facts["missing_pairs"] = gaps
            meaning = "have no route" if is_distance else "have similarity 0"
            report.note(f"{gaps:,} of {shape[0] * shape[1]:,} pairs are not given, and {meaning}.")

        def place(row: int, column: int) -> str:
            found = origin[cells == row * shape[1] + column]
            return self.where(int(found[0])) if len(found) else str(report.facts.get("file", "The table"))

        def of_served(column: int) -> Floats:
            title, numbers = self.view.title_of(column), self.read(column)
            if numbers.dtype.kind != "f" or column in self.columns:
                raise self.view.error(f"column {title} holds no weights. Name another for --weights.")
            pairs = PairColumn(self.view.title_of(self.columns.served), *self.served, numbers)
            return weights_in(pairs, title, served, report)

        names = list(map(str, sites.ids))
        inputs = InputColumns(self.view.names, [], of_served)
        return Table(values, served, report, names, place, inputs=inputs, column_ids=sites)

    def _are_same_places(self, own_rows: Offsets, is_distance: bool) -> bool:
        """Zone 1 need not be site 1, so numbers must show it more clearly than names."""
        (served, rows), (sites, columns) = self.served, self.sites
        shared = np.count_nonzero(own_rows >= 0)
        if not shared or not all(str(each).isdecimal() for each in sites.ids):
            return bool(shared)
        loops = self.values[own_rows[columns] == rows]
        if (is_distance and (loops > 0).any()) or 2 * shared < min(len(served), len(sites)):
            return False
        if len(served) * len(sites) == len(rows) and len(served) != len(sites):
            return False
        return name_one_kind(*(self.view.names[at] for at in self.columns[:2]))

    def _best(
        self, cells: Offsets, origin: Offsets, is_distance: bool, report: Report
    ) -> tuple[Offsets, Offsets]:
        """Each cell that has a number, once, and the row that gives it."""
        given = ~np.isnan(self.values[origin])
        cells, origin = cells[given], origin[given]
        order = np.argsort(cells, kind="stable")
        again = np.diff(cells[order], prepend=-1) == 0
        if again.any():
            values = self.values[origin]
            order = np.lexsort((values if is_distance else -values, cells))
            if differ := np.count_nonzero(again[1:] & (values[order[1:]] != values[order[:-1]])):
                best = "smallest" if is_distance else "largest"
                report.note(f"{differ:,} repeated pairs differ, and the {best} counts. If not, keep one.")
        return cells[order[~again]], origin[order[~again]]


def _joined(served: Labels, sites: Labels, own_rows: Offsets) -> tuple[Labels, Items]:
    """All places, with the served first, and each site's position among them."""
    new = np.flatnonzero(own_rows < 0).astype(np.int32)
    spots = own_rows.astype(np.int32)
    spots[new] = len(served) + np.arange(len(new))
    return Labels.distinct([*served.ids, *sites.take(new)], "The table") if len(new) else served, spots


def _is_one_half(rows: Items, columns: Items, count: int, is_distance: bool, report: Report) -> bool:
    """Whether each pair is listed one way and stands for both. Distances must then all be there."""
    tails, heads = (each[rows != columns].astype(np.int64) for each in (rows, columns))
    forward = np.unique(tails * count + heads)
    if count < 3 or not len(forward) or np.isin(heads * count + tails, forward).any():
        return False
    if is_distance and 2 * len(forward) < count * (count - 1):
        report.note("no pair is listed both ways, and each is a route one way only. If not, list both ways.")
        return False
    report.facts["mirrored"] = True
    report.note("no pair is listed both ways, so each stands for both. If not, list the reverse pairs too.")
    return True


def _spread_out(cells: Offsets, values: Floats, shape: tuple[int, int], is_distance: bool) -> Any:
    entries = shape[0] * shape[1]
    if not is_distance and entries > max(MOST_DENSE_ENTRIES, 10 * len(cells)):
        from scipy.sparse import csr_array

        sparse = csr_array((values, np.divmod(cells, shape[1])), shape)
        sparse.eliminate_zeros()
        return sparse
    require_room(20 * entries, "The matrix of all pairs", "Use fewer sites, or merge some of the served.")
    matrix = np.full(entries, np.inf if is_distance else 0.0)
    matrix[cells] = values
    return matrix.reshape(shape)


def long_table_of(frame: Frame, columns: LongColumns) -> Table:
    values = frame.column(columns.measure)
    title = frame.title_of(columns.measure)
    if not frame.is_numeric(columns.measure) or values.ndim > 1:
        raise frame.error(f"column {title} does not hold a number in each row. Convert it to numbers.")
    name = f"{frame.report.facts['file']}, " if frame.in_file else ""
    return LongTable(
        frame,
        columns,
        coded_ids(frame, columns.served),
        coded_ids(frame, columns.site),
        values.astype(float),
        lambda row: f"{name}row {row} (counting from 0), column {title}",
        frame.cells,
    ).table()
