"""Each point's most similar items."""

import numpy as np

from submax.kernels.passes.tiles import keep_largest
from submax.similarity.base import TILE_ENTRIES, Similarity
from submax.similarity.demand import Demand, Demanded
from submax.similarity.quantised import STRETCH, quantisation_step, quantised_tile
from submax.similarity.search.cells import probed_nearest, probes_within
from submax.similarity.search.nearest import nearest_rows
from submax.similarity.search.trees import has_few_dimensions
from submax.similarity.size import is_small_table, pair_work
from submax.support.arrays import SparseRows, as_items
from submax.support.cores import slices, spread
from submax.support.memory import require_room

LOOKED_AT = 30  # items for each neighbour that is kept


def compares_all_pairs(similarity: Similarity, count: int) -> bool:
    if is_small_table(similarity.points, similarity.items, similarity.entry_cost):
        return True
    return not has_few_dimensions(similarity) and _probes(similarity, count) is None


def _probes(similarity: Similarity, count: int) -> int | None:
    return probes_within(similarity, similarity.items, LOOKED_AT * count * pair_work(similarity.entry_cost))


def _searched(similarity: Similarity, demand: Demand, count: int) -> SparseRows:
    """In each row's nearest cells, or in a tree."""
    everyone = as_items(np.arange(similarity.items))
    if probes := _probes(similarity, count):
        points = as_items(np.arange(similarity.points))
        columns, keys = probed_nearest(similarity, points, everyone, count, probes)
    else:
        items = similarity.item_side(everyone)
        columns, keys = nearest_rows(
            similarity, similarity.point_side, similarity.points, items, count, "finding neighbours"
        )
    savings = similarity.costs_of(keys)
    np.subtract(
        similarity.unserved if demand.baseline is None else demand.baseline[:, None], savings, out=savings
    )
    if demand.weights is not None:
        savings *= demand.weights[:, None]
    is_kept = (columns >= 0) & (savings > 0)
    starts = np.concatenate([[0], np.cumsum(is_kept.sum(1))])
    return SparseRows(starts, columns[is_kept], savings[is_kept], similarity.items)


def nearest(similarity: Similarity, count: int, memory: float) -> SparseRows:
    """A row for each point, with its `count` best items; on a large wide table, of its nearest cells."""
    shape = (similarity.points, min(count, similarity.items))
    require_room(
        36 * shape[0] * shape[1], f"--neighbors {count}", "Pass a smaller number, or --sample.", memory
    )
    inner, demand = (
        (similarity.inner, similarity.demand) if isinstance(similarity, Demanded) else (similarity, Demand())
    )
    if not compares_all_pairs(inner, count):
        return _searched(inner, demand, shape[1])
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
