"""Rows as GeoJSON points (RFC 7946), with the input's columns as their properties."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from submax.data.preparation.places import LATITUDE_WORDS, features_named, place_columns, titles_of
from submax.data.rows import dense
from submax.data.table import Table
from submax.errors import InputError, UsageError
from submax.support.arrays import Matrix, Offsets
from submax.support.cores import slices

CHUNK_ROWS = 20_000


def is_geojson(path: str | None) -> bool:
    return (path or "").lower().endswith(".geojson")


def no_places(flag: str) -> UsageError:
    return UsageError(
        f"{flag} as GeoJSON needs columns of latitude and longitude. Name a table that has them with "
        "--rows-from, or write a .csv file."
    )


class Points:
    """All that could fail is tried here, before the work."""

    def __init__(self, table: Table, is_on_globe: bool, flag: str) -> None:
        """Unless the metric `is_on_globe`, only names say that columns are degrees."""
        if not (is_on_globe or titles_of(table)):
            raise no_places(flag)
        try:
            places = place_columns(table)
        except InputError:
            raise no_places(flag) from None
        self.table = table
        # What is said of its features does not matter here.
        self.notices = [each for each in places.report.notices if each not in table.report.notices]
        values = places.values
        self.north, self.east = np.array(dense(values), float).T
        is_named = is_on_globe or features_named(table, LATITUDE_WORDS) or table.asked is None
        if not is_named or (np.abs(self.north) > 90).any() or (np.abs(self.east - 90) > 270).any():
            raise no_places(flag)

    def rows_of(self, ids: Sequence[Any]) -> Offsets:
        return self.table.labels.find(ids).astype(np.int64)

    def collection(
        self, rows: Offsets, ids: Sequence[Any], added: Mapping[str, Sequence[Any]]
    ) -> Iterator[bytes]:
        """A feature for each of these rows. An `added` property gives way to a column of its name."""
        columns = {name: cells[rows] for name, cells in self._columns().items()}
        for name, cells in added.items():
            columns[_unused(name, columns)] = np.fromiter(cells, object, len(rows))
        yield b'{"type": "FeatureCollection", "features": ['
        for part in slices(len(rows), CHUNK_ROWS):
            records = zip(
                rows[part].tolist(), ids[part], *(each[part] for each in columns.values()), strict=True
            )
            features = (
                self._feature(row, name, dict(zip(columns, cells, strict=True)))
                for row, name, *cells in records
            )
            yield (",\n" if part.start else "\n").encode() + ",\n".join(features).encode()
        yield b"\n]}\n"

    def _columns(self) -> dict[str, Matrix]:
        inputs = self.table.input_columns()
        found: dict[str, Matrix] = {}
        for at, name in enumerate(inputs.names):
            # TNTP ends every line, and its header too, with a semicolon.
            if at in inputs.points or name in ("", ";"):
                continue
            cells = self.table.of_own_rows(inputs.read(at))
            if (
                inputs.as_ids is not None
                and cells.dtype.kind == "f"
                and np.array_equal(cells, np.floor(cells))
            ):
                # A postcode keeps its leading zeros.
                texts = self.table.of_own_rows(inputs.as_ids(at))
                cells = texts if any(re.match(r"0\d", str(each)) for each in texts) else cells
            found[_unused(name, found)] = cells
        return found

    def _feature(self, row: int, name: Any, properties: dict[str, Any]) -> str:
        east, north = float(self.east[row]), float(self.north[row])
        point = {"type": "Point", "coordinates": [east - 360 if east > 180 else east, north]}
        feature = {
            "type": "Feature",
            "id": name if type(name) is int else str(name),
            "geometry": None if math.isnan(east + north) else point,
            "properties": {key: _plain(cell) for key, cell in properties.items()},
        }
        return json.dumps(feature, allow_nan=False)


def _unused(name: str, taken: Mapping[str, Any]) -> str:
    while name in taken:
        name += "_"
    return name


def _plain(cell: Any) -> Any:
    """JSON has no NaN or infinity, and a count should not end in .0."""
    cell = cell.tolist() if isinstance(cell, np.generic | np.ndarray) else cell
    if isinstance(cell, float):
        if not math.isfinite(cell):
            return None
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    if isinstance(cell, list | tuple):
        return [_plain(each) for each in cell]
    if isinstance(cell, dict):
        return {str(key): _plain(each) for key, each in cell.items()}
    return cell if cell is None or isinstance(cell, str | int) else str(cell)
