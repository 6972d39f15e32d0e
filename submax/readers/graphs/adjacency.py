"""Adjacency matrices in delimited text."""

import numpy as np

from submax.data.graph import Graph
from submax.data.labels import Labels
from submax.data.roles.cells import counts_up, integer_id, is_text, number_in_cell
from submax.data.roles.names import is_heading
from submax.readers.graphs.building import Edges, graph_of_edges
from submax.readers.options import ReadOptions
from submax.readers.text.columns import NEGATIVE_REFUSAL, Columns
from submax.readers.text.ids import labels_from_texts, position_of_text
from submax.readers.text.layout import Layout
from submax.readers.text.marks import check_decimal_marks
from submax.support.arrays import as_items

WIDEST_BARE_EDGE_ROW = 8


def _height(layout: Layout, most: int) -> int:
    """The number of rows, counted only until it exceeds `most`."""
    with layout.source.scanning():
        return len(layout.scanner().row_spans(np.arange(most + 2)))


def _names_its_rows(layout: Layout, columns: list[int]) -> bool:
    first = layout.sampled(columns[0])
    return layout.has_index() or all(map(is_text, first)) or set(first) <= set(layout.names[columns[0] + 1 :])


def _repeats_header_in_a_column(layout: Layout, columns: list[int]) -> bool:
    """That is meant as a matrix, whatever else is wrong with it."""
    names = set(filter(is_text, layout.names))
    top = layout.rows[0].cells
    found = (layout.sampled(at) for at in columns if top[at:] and top[at] in names)
    return any(
        len(cells) == len(set(cells)) > 3 and 2 * len(names.intersection(cells)) > len(cells)
        for cells in found
    )


def is_adjacency(layout: Layout, may_be_sets: bool = False) -> bool:
    """Whether the rows are a square of numbers, perhaps with names. An unsure reading gets a notice."""
    columns = layout.filled_columns()
    if _repeats_header_in_a_column(layout, columns):
        return True
    may_be_square = 2 < len(columns) >= len(layout.rows) and sum(map(is_heading, layout.names[:8])) < 2
    if not may_be_square and (layout.header or len(columns) <= WIDEST_BARE_EDGE_ROW):
        return False
    named = _names_its_rows(layout, columns)
    if any(is_text(cell) for at in columns[named : named + 20] for cell in layout.sampled(at)):
        return False
    size, height = len(columns) - named, _height(layout, len(columns))
    if height != size:
        if may_be_sets or len(columns) <= WIDEST_BARE_EDGE_ROW or (layout.header and not named):
            return False
        shape = f"{'more than ' * (height > size)}{min(height, size):,} rows of {size:,} numbers"
        raise layout.source.error(
            f"the file has {shape}: too wide for edges, and not a square matrix. If it lists edges, pass "
            "--input-format edgelist."
        )
    if size > WIDEST_BARE_EDGE_ROW or (named and layout.header):
        return True
    numbers = [list(map(number_in_cell, layout.sampled(at))) for at in columns[named:]]
    square = np.array(numbers, object)
    verdict = square.shape == (size, size) and (size > 4 or not square.diagonal().any())
    if verdict or size > 3:
        reading, remedy = ("an adjacency matrix", "edgelist") if verdict else ("edges", "adjacency")
        layout.source.report.note(
            f"the {size} rows are taken as {reading}. If they are not, pass --input-format {remedy}."
        )
    return verdict


def read_adjacency(layout: Layout, options: ReadOptions) -> Graph:
    """Entry (i, j) is the weight from i to j, and a blank is 0. Without names, nodes count from 0."""
    source = layout.source
    filled = layout.filled_columns()
    source.report.facts["format"] = "adjacency"
    named = _names_its_rows(layout, filled) or (
        counts_up(layout.sampled(filled[0])) and _height(layout, len(filled)) == len(filled) - 1
    )
    columns = Columns(layout, [filled[:1]] if named else [], filled[named:])
    if columns.height != len(filled) - named:
        shape = f"{columns.height:,} rows and {len(filled) - named:,} columns of numbers"
        raise source.error(
            f"the matrix has {shape}, and must be square, with any names in its first column. "
            "Check --header and the content."
        )
    matrix = columns.numbers
    if columns.spellings["text"].any():
        matrix[:, columns.spellings["text"] == 0] = 0
        columns.require_numbers("weight")
    if gaps := int(columns.spellings["missing"].sum()):
        source.report.note(f"{gaps:,} blank or missing entries count as no edge.")
        matrix[np.isnan(matrix)] = 0
    check_decimal_marks(columns)
    if not options.unweighted:
        columns.refuse_negative(NEGATIVE_REFUSAL)
    names = [layout.names[at] for at in filled[named:]]
    labels, of_row = Labels.counting(columns.height), as_items(np.arange(columns.height))
    if named:
        labels, of_row = columns.labels[0], columns.codes[filled[0]]
    elif layout.header and all(names) and len(set(names)) == len(names):
        labels, of_row = labels_from_texts(names, source.report)
    if len(labels) < columns.height:
        raise source.error("two rows of the matrix have the same name. Give each its own.")
    # The header may list the nodes in another order than the rows do.
    places = [position_of_text(labels, name) for name in names]
    of_column = of_row if None in places or len(set(places)) < len(places) else as_items(np.array(places))
    are_numbered = all(integer_id(name.lstrip("VX")) is not None for name in names)
    if named and layout.header and of_column is of_row and not are_numbered:
        source.report.note(
            "the columns are not named as the rows are, and are taken to be in the rows' order."
        )
    tails, heads = np.nonzero(matrix)
    weights = None if options.unweighted else matrix[tails, heads]
    edges = Edges(labels, of_row[tails], of_column[heads], weights)
    return graph_of_edges(source, options, edges, options.directed_or(True))
