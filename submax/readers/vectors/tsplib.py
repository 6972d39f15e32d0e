"""The points of a TSPLIB file. Its other sections, such as demands and depots, are passed over."""

import re

import numpy as np

from submax.data.labels import Labels
from submax.data.table import Table
from submax.errors import excerpt
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.tables.column_choice import with_columns_after_ids
from submax.readers.text.number_rows import NumberRows
from submax.readers.vectors.lines import file_of, lines_at, place_by_line
from submax.support.arrays import Floats, Offsets

LINE_START = rb"(?<![^\r\n])[ \t]*"
POINTS = re.compile(LINE_START + rb"NODE_COORD_SECTION[ \t:]*", re.IGNORECASE)
NEXT_KEYWORD = re.compile(LINE_START + rb"(EOF\b|[A-Z_]+_SECTION|[A-Z_]+[ \t]*:)", re.IGNORECASE)
EARTH_RADIUS = 6378.388  # in km, as TSPLIB has it
OTHER_DISTANCES = {
    "CEIL": "are Euclidean, and not rounded up",
    "ATT": "are Euclidean, and so about 3.16 times TSPLIB's",
    "MAN": "are Euclidean, not Manhattan. For those, pass a matrix of them with --metric distance",
    "MAX": "are Euclidean, not the largest difference. For those, pass a matrix with --metric distance",
    "GEO": "are in km and straight through the globe, so long ones are shorter than TSPLIB's",
}


def read_tsplib(source: Source, options: ReadOptions) -> Table:
    text = source.text
    section = POINTS.search(source.text)
    stated = _entry(text, b"EDGE_WEIGHT_TYPE")
    kind = stated[1].decode().upper() if stated else "EUC_2D"
    if kind == "EXPLICIT":
        raise source.error(
            "this TSPLIB file lists its distances (EDGE_WEIGHT_TYPE EXPLICIT), and only points are read. "
            "Save the full matrix as CSV, and pass --metric distance."
        )
    if kind == "GEO" and (options.columns or options.drop_columns):
        raise source.error("a point on the globe needs both coordinates. Leave out the choice of columns.")
    if section is None:
        raise source.error("there is no NODE_COORD_SECTION. Name a TSPLIB file that has points.")
    end = NEXT_KEYWORD.search(text, section.end())
    rows = NumberRows(source, section.end(), end.start() if end else None)
    declared = _entry(text, b"DIMENSION")
    if declared and declared[1].isdigit() and len(declared[1]) < 20:
        rows.require_count(int(declared[1]), "points", declared.start())
    if not len(rows):
        raise source.error("NODE_COORD_SECTION has no points. Get a whole copy.", offset=section.start())
    is_flat = stated and kind in ("EUC_2D", "GEO")
    width = 4 if kind.endswith("3D") or (rows.widths[0] == 4 and not is_flat) else 3
    rows.require_width(width, width)
    numbers = rows.numbers(np.arange(len(rows.values))).reshape(-1, width)
    ids, points = numbers[:, 0], np.ascontiguousarray(numbers[:, 1:])
    wrong = (ids != np.floor(ids)) | (np.abs(ids) >= 2**53)
    rows.refuse(wrong, rows.column(0), "{} is not a node's number. Correct it.")
    again = np.ones(len(ids), bool)
    again[np.unique(ids, return_index=True)[1]] = False
    rows.refuse(again, rows.column(0), "node {} is on an earlier line too. Give it another number.")
    source.report.facts["edge_weight_type"] = kind
    if kind not in ("EUC_2D", "EUC_3D"):
        distances = OTHER_DISTANCES.get(re.sub("_[23]D$", "", kind), "are Euclidean all the same")
        source.report.note(f"EDGE_WEIGHT_TYPE is {excerpt(kind)}. Distances here {distances}.")

    def extract(chosen: Offsets) -> bytes:
        heading = text[: section.end()]
        if declared and declared.end() < section.start():
            heading = heading[: declared.start(1)] + b"%d" % len(chosen) + heading[declared.end(1) :]
        return file_of(source, [*heading.splitlines(), *lines_at(text, rows.offsets[chosen]), b"EOF"])

    table = Table(
        _on_the_globe(points) if kind == "GEO" else points,
        Labels(ids.astype(np.int64).tolist()),
        source.report,
        place=place_by_line(source, rows.offsets),
        extract=extract,
    )
    return with_columns_after_ids(source, table, options)


def _entry(text: bytes, keyword: bytes) -> re.Match[bytes] | None:
    return re.search(LINE_START + keyword + rb"[ \t:]+(\S+)", text, re.IGNORECASE)


def _on_the_globe(points: Floats) -> Floats:
    """From latitude and longitude, in which 38.24 is 38 degrees and 24 minutes."""
    degrees = np.trunc(points)
    latitude, longitude = np.radians(degrees + (points - degrees) * 100 / 60).T
    ring = np.cos(latitude)
    axes = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
    return np.column_stack([EARTH_RADIUS * axis for axis in axes])
