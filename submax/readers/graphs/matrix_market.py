"""Matrix Market files."""

import re
from typing import Any, NamedTuple

import numpy as np

from submax.data.graph import Graph
from submax.data.labels import Labels
from submax.readers.declared_sizes import check_declared
from submax.readers.graphs.building import Edges, graph_of_edges
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.number_rows import NumberRows
from submax.support.arrays import Floats, Items, as_items

BANNER = re.compile(rb"\s*%+\s*MatrixMarket[ \t]+matrix[ \t]+(\w+)[ \t]+(\w+)[ \t]*([\w-]*)", re.IGNORECASE)


class Entries(NamedTuple):
    """If `symmetric`, only one triangle is listed."""

    shape: tuple[int, int]
    rows: Items
    columns: Items
    values: Floats | None
    symmetric: bool

    def matrix(self) -> Any:
        from scipy.sparse import csr_array, diags_array

        values = np.ones(len(self.rows)) if self.values is None else self.values
        matrix = csr_array((values, (self.rows, self.columns)), shape=self.shape)
        return matrix + matrix.T - diags_array(matrix.diagonal()) if self.symmetric else matrix


def read_entries(source: Source, as_weights: bool = False, pattern_only: bool = False) -> Entries:
    source.report.facts["format"] = "mtx"
    banner = BANNER.match(source.text)
    stated = banner.groups() if banner else (b"coordinate", b"", b"")
    layout, field, symmetry = (each.decode().lower() for each in stated)
    if not pattern_only and (field == "complex" or symmetry in ("skew-symmetric", "hermitian")):
        raise source.error(
            f"a {field} {symmetry} matrix has no plain weights. Pass --unweighted, or convert it.", line=1
        )
    _respell_exponents(source)
    lines = NumberRows(source)
    wanted = 2 if layout == "array" else 3
    sizes = lines.values[:wanted]
    if not len(lines) or lines.widths[0] != wanted or not np.all((sizes >= 0) & (sizes == np.floor(sizes))):
        offset = int(lines.offsets[0]) if len(lines) else None
        raise source.error(
            f"the matrix must start with its size, in {wanted} whole numbers. Add them.", offset=offset
        )
    offset = int(lines.offsets[0])
    symmetric = symmetry not in ("", "general")
    height, width = (check_declared(source, size, "rows or columns", offset) for size in sizes[:2])
    if not height or not width or (symmetric and height != width):
        raise source.error(f"the size {height} × {width} is not possible here. Correct it.", offset=offset)
    lines.drop_first()
    read_values = lines.weights if as_weights else lines.numbers
    if layout == "array":
        lines.require_width(1, 1)
        lines.require_count(height * (height + 1) // 2 if symmetric else height * width, "entries", offset)
        columns, rows = np.triu_indices(height) if symmetric else np.divmod(np.arange(len(lines)), height)
        values = (lines.numbers if pattern_only else read_values)(lines.column(0))
        kept = values != 0
        ends = as_items(rows[kept]), as_items(columns[kept])
        return Entries((height, width), *ends, None if pattern_only else values[kept], symmetric)
    # Network Repository has files that say "pattern" and have weights, and the reverse.
    valued = not pattern_only and len(lines) > 0 and lines.widths[0] > 2
    lines.require_width(2 + valued, np.inf if pattern_only else 2 + valued)
    lines.require_count(int(sizes[2]), "entries", offset)
    ends = lines.nodes(lines.column(0), height), lines.nodes(lines.column(1), width)
    return Entries((height, width), *ends, read_values(lines.column(2)) if valued else None, symmetric)


def _respell_exponents(source: Source) -> None:
    """Fortran writes 1.5D+00 for 1.5E+00."""
    comments = re.match(rb"(?:\s*+%[^\r\n]*)*+", source.text)
    rows = comments.end() if comments else 0
    if any(source.text.find(letter, rows) >= 0 for letter in (b"D", b"d")):
        source.text = re.sub(rb"(?<=[\d.])[Dd](?=[-+]?\d)", b"E", source.text)


def read_matrix_market(source: Source, options: ReadOptions) -> Graph:
    return graph_of(source, read_entries(source, as_weights=True, pattern_only=options.unweighted), options)


def graph_of(source: Source, entries: Entries, options: ReadOptions) -> Graph:
    height, width = entries.shape
    if height != width:
        raise source.error(
            f"the matrix is {height:,} × {width:,}, and a graph's is square. "
            "Only max-cover takes it, as sets."
        )
    directed = not entries.symmetric and options.directed_or(True)
    edges = Edges(Labels.counting(height, 1), entries.rows, entries.columns, entries.values)
    return graph_of_edges(source, options, edges, directed)
