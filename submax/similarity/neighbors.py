"""Each point's most similar items."""

import numpy as np

from submax.kernels.passes.tiles import keep_largest
from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.similarity.quantised import STRETCH, quantisation_step, quantised_tile
from submax.support.arrays import SparseRows
from submax.support.cores import slices, spread
from submax.support.memory import require_room


def nearest(similarity: Similarity, count: int, memory: float) -> SparseRows:
    """A row for each point, with its `count` best items. It takes one pass over all pairs."""
    shape = (similarity.points, min(count, similarity.items))
    require_room(
        36 * shape[0] * shape[1], f"--neighbors {count}", "Pass a smaller number, or --sample.", memory
    )
    quantised = np.full(shape, -1, np.int32)
    columns = np.zeros(shape, np.int32)

    def scan(band: slice) -> None:
        for stretch in slices(similarity.items, STRETCH):
            keep_largest(
                quantised_tile(similarity, band, stretch), stretch.start, quantised[band], columns[band]
            )

    spread(scan, slices(similarity.points, TILE_ENTRIES // STRETCH), blas=True, name="finding neighbours")
    starts = np.arange(shape[0] + 1, dtype=np.int64) * shape[1]
    return SparseRows(
        starts,
        columns.ravel(),
        quantised.ravel().astype(float) * quantisation_step(similarity),
        similarity.items,
    )
