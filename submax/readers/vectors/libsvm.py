"""The text of LIBSVM and SVMlight: a label, then `index:value` for each feature that is not 0."""

import numpy as np
from scipy.sparse import csr_array

from submax.data.labels import Labels
from submax.data.table import Table
from submax.errors import excerpt
from submax.kernels.text.vector_rows import LineFault, indexed_rows
from submax.readers.declared_sizes import check_declared
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.tables.column_choice import with_chosen_columns
from submax.readers.vectors.lines import file_of, lines_at, most_lines, place_by_line


def read_libsvm(source: Source, options: ReadOptions) -> Table:
    """Indices count from 1, unless one is 0 or scikit-learn's comment says otherwise."""
    if options.id_column is not None:
        raise source.error("libsvm has no ids, and its rows count from 0. Leave out --id-column.")
    text = source.text
    try:
        values, indices, starts, offsets = indexed_rows(text, most_lines(text), text.count(b":"))
    except LineFault as fault:
        _, start, stop = fault.args
        shown = excerpt(text[start:stop].decode())
        raise source.error(
            f"{shown} is not libsvm's index:value, such as 3:0.5. Correct it.", offset=start
        ) from None
    if not len(values):
        raise source.error("no line has libsvm's index:value, such as 3:0.5. Leave out --input-format.")
    if indices.min() > 0 and b"# Column indices are zero-based" not in text[: offsets[0]]:
        indices -= 1
    width = check_declared(source, int(indices.max()) + 1, "features")
    matrix = csr_array((values, indices, starts), shape=(len(offsets), width))
    lengths = np.diff(starts)
    matrix.sum_duplicates()
    if matrix.nnz < lengths.sum():
        row = np.argmax(np.diff(matrix.indptr) < lengths)
        raise source.error("the line has an index twice. Keep one of them.", offset=int(offsets[row]))
    matrix.eliminate_zeros()
    # With two entries in three filled, the dense matrix is the smaller.
    is_full = 3 * matrix.nnz >= 2 * len(offsets) * width
    table = Table(
        matrix.toarray() if is_full else matrix,
        Labels.counting(len(offsets)),
        source.report,
        place=place_by_line(source, offsets),
        extract=lambda rows: file_of(source, lines_at(text, offsets[rows])),
    )
    return with_chosen_columns(source, table, options)
