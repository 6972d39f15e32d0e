"""Telling a set system from a graph, for max-cover, which takes either."""

import os
import re
from dataclasses import replace
from functools import partial
from typing import Any

from submax.data.graph import Graph
from submax.data.roles.names import is_heading
from submax.data.roles.pairs import MEMBERSHIPS, lists_edges, pair_columns
from submax.data.set_system import SetSystem, as_set_system, sets_of_frame, sets_of_frame_pairs
from submax.data.shards.base import Shards
from submax.readers.binary import binary_format, read_matrix
from submax.readers.graphs import formats as graphs
from submax.readers.options import ReadOptions
from submax.readers.pair_column import read_pair_column
from submax.readers.source import FilePath, Source, path_text

SET_FORMATS = ("sets", "named-sets", "orlib", "rail", "pairs", "gmt", "coverage")
FORMATS = (*graphs.FORMATS, *SET_FORMATS)
WIDEST_EDGE_ROW = 4


def read_sets(path: FilePath, **options: Any) -> SetSystem | Shards:
    """Read a set a line, pairs of item and element, a GMT or OR-Library file, or a matrix of sets.

    Args:
        path: The file, which may be compressed, or "-" for standard input; or a folder of shards.
        **options: Those below. What is left out is detected, and a guess gets a notice in the `report`.
        input_format: "sets" (the default), which detects them all, or "pairs", "gmt", "orlib" or "rail";
            "named-sets", where each line begins with its id; or "coverage", for coverage.py's database.
        columns: Of pairs, the item and the element, by name or by position from 1.
        encoding: Of text, such as "utf-8", "utf-16" or "cp1252".
        sheet: The name of a sheet of an Excel workbook. By default the first.
        delimiter: The character between cells, or "tab" or "space".
        header: Whether the first row holds names.
    """
    found = load_sets_or_graph(path, ReadOptions.of({"input_format": "sets", **options}))
    return found if isinstance(found, Shards) else as_set_system(found)


def load_sets_or_graph(path: FilePath, options: ReadOptions) -> Graph | SetSystem | Shards:
    if os.path.isdir(path_text(path)):
        from submax.readers.shards.sets import set_shards

        return set_shards(os.fspath(path), options, sets_or_graph_in)
    found = sets_or_graph_in(options.open(path), options)
    return replace(found, read_column=partial(read_pair_column, path, options))


def sets_or_graph_in(source: Source, options: ReadOptions) -> Graph | SetSystem:
    requested = options.format_among(FORMATS)
    as_sets = requested in SET_FORMATS
    if requested == "coverage" or source.is_coverage:
        from submax.readers.sets.coverage_database import read_coverage

        return read_coverage(source)
    if requested == "gmt" or (requested in (None, "sets") and source.inner_name.endswith(".gmt")):
        from submax.readers.sets.gmt import read_gmt

        return read_gmt(source, options)
    if requested == "pairs":
        kind = binary_format(source)
    else:
        kind = (None if as_sets else requested) or graphs.marked_format(source)
    if kind in ("npy", "npz", "mtx"):
        if requested == "pairs":
            raise source.error("pairs are read from delimited text and Parquet. Save them as CSV.")
        return _from_matrix(source, kind, options, as_sets)
    sets = None
    if kind == "parquet":
        sets = _sets_in_parquet(source, options, requested)
    elif as_sets or kind is None:
        sets = _named_sets(source, options, requested) or _sets_in_text(source, options, requested)
    return sets or graphs.graph_in(
        source, options, kind, width_remedy=". For a set a line, pass --input-format sets"
    )


def _says_graph(options: ReadOptions, requested: str | None) -> bool:
    return requested is None and (options.directed is not None or options.weight_column is not None)


def _sets_in_parquet(source: Source, options: ReadOptions, requested: str | None) -> SetSystem | None:
    from submax.data.frame_ids import own_columns
    from submax.readers.parquet_frame import parquet_frame

    frame = parquet_frame(source.fresh())
    if _says_graph(options, requested):
        return None
    if pair := pair_columns(frame, own_columns(frame), options.columns_in(frame), requested == "pairs"):
        return sets_of_frame_pairs(frame, pair)
    return None if requested is None and (options.columns or lists_edges(frame)) else sets_of_frame(frame)


def _has_words(source: Source) -> bool:
    lines = source.opening.splitlines()[:200]
    return any(re.search(rb"[^\d\s,;|.]", line) for line in lines if not line.startswith((b"#", b"%")))


def _named_sets(source: Source, options: ReadOptions, requested: str | None) -> SetSystem | None:
    """Pairs and GMT, which have ids for the sets. Unless told, a file of bare numbers is neither."""
    if requested in ("orlib", "rail", "named-sets") or _says_graph(options, requested):
        return None
    if requested != "pairs" and not options.header and not _has_words(source):
        return None
    from submax.readers.sets.gmt import looks_like_gmt, read_gmt
    from submax.readers.sets.pairs import pairs_in_text

    if requested is None and options.columns is None and looks_like_gmt(source):
        source.report.note(
            "each line is taken as a name, a description and a set, as in GMT. "
            "If all are elements, pass --input-format sets."
        )
        return read_gmt(source, options)
    return pairs_in_text(source, options, requested)


def _from_matrix(source: Source, kind: str, options: ReadOptions, as_sets: bool) -> Graph | SetSystem:
    from submax.readers.graphs import matrix_market
    from submax.readers.sets.set_files import sets_of_matrix

    if kind == "mtx":
        entries = matrix_market.read_entries(source, pattern_only=True)
        if as_sets or entries.shape[0] != entries.shape[1]:
            return sets_of_matrix(source, entries.matrix(), first=1)
        graph = matrix_market.graph_of(source, entries, options)
    else:
        matrix = read_matrix(source)
        has_edges = kind == "npy" and matrix.shape[1:] in ((2,), (3,)) and matrix.size and matrix.max() > 1
        if as_sets or (matrix.shape[0] != matrix.shape[-1] and not has_edges):
            return sets_of_matrix(source, matrix)
        graph = graphs.graph_of_array(source, matrix, options)
    if graph.report.facts.get("self_loops_dropped"):
        graph.report.note(
            "the matrix is taken as a graph, less its diagonal. For sets, pass --input-format sets."
        )
    return graph


def _is_padded(rows: list[list[str]]) -> bool:
    """Whether rows of many lengths are filled up with blanks, and their later cells are like their first."""
    filled = [[cell for cell in cells if cell] for cells in rows]
    if len({len(cells) for cells in rows}) != 1 or len({len(cells) for cells in filled}) < 3:
        return False
    if any(cells[: len(own)] != own for cells, own in zip(rows, filled, strict=True)):
        return False
    return not {cell for cells in filled for cell in cells[:2]}.isdisjoint(
        cell for cells in filled for cell in cells[2:]
    )


def _sets_in_text(source: Source, options: ReadOptions, requested: str | None) -> SetSystem | None:
    from submax.readers.sets import set_files
    from submax.readers.text.number_rows import NumberRows

    rows = [row.cells for row in set_files.set_dialect(source, options).sample(source.text, 0)]
    widths = sorted(sum(map(bool, cells)) for cells in rows)
    is_wide = (len(widths) > 1 and widths[len(widths) * 2 // 3] > WIDEST_EDGE_ROW) or _is_padded(rows)
    may_be_counted = (
        bool(rows) and len(rows[0]) == 2 and (is_wide or len(set(widths)) > 2 or requested == "sets")
    )
    has_graph_options = options.columns or options.weight_column or options.unweighted
    if requested is None and (
        not (is_wide or may_be_counted) or has_graph_options or options.directed is not None
    ):
        return None
    if options.columns is not None:
        raise source.error("--columns names an item and an element. Pass --input-format pairs too.")
    if requested == "named-sets":
        return set_files.read_named_sets(source, options)
    if requested in ("orlib", "rail") or may_be_counted:
        lines = NumberRows(source)
        is_open = options.header is None and requested not in ("orlib", "rail")
        if requested == "orlib" or (is_open and set_files.is_or_library(source, lines)):
            return set_files.read_or_library(source, lines)
        if requested == "rail" or (is_open and set_files.is_rail(lines)):
            return set_files.read_rail(source, lines)
    if requested is None and not is_wide:
        return None
    if requested is None and (
        any(sum(map(is_heading, cells)) > 1 for cells in rows[:10]) or graphs.counted_format(source)
    ):
        return None
    if is_wide and widths[1] >= widths[-1] - 1:
        from submax.readers.graphs.adjacency import is_adjacency
        from submax.readers.tables.text_table import read_text_table
        from submax.readers.text.layout import find_layout

        trial = source.fresh()
        layout = find_layout(trial, options)
        if requested is None and is_adjacency(layout, may_be_sets=True):
            return None
        if {cell.lower() for row in layout.rows for cell in row.cells[1:]} <= MEMBERSHIPS:
            table = read_text_table(layout, options.but(is_matrix=True)).prepared(None, standardize=False)
            trial.report.facts["format"] = "matrix"
            is_named = table.names is not None and len(set(table.names)) == len(table.names)
            elements = table.column_labels() if is_named else None
            return set_files.sets_of_matrix(trial, table.values, 0, table.labels, elements)
    if requested is None:
        source.report.note("each line is taken as a set. For a graph, pass --input-format edgelist.")
    return set_files.read_set_lines(source, options)
