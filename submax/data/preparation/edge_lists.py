"""Refusing a list of edges where a table of features is wanted."""

import numpy as np

from submax.data.roles.names import headed_ends, paired_ends, words
from submax.data.table import Table
from submax.errors import excerpt
from submax.support.arrays import Matrix

LOOKED_AT = 20_000  # rows
FEWEST_NODES = 4


def refuse_edge_list(table: Table) -> None:
    """Its ends are named as such, hold the same nodes, and would be features or leave only the weight."""
    inputs = table.inputs
    if inputs is None or table.asked is not None or not (ends := _named_ends(inputs.names)):
        return
    if not set(ends) <= set(inputs.origins) and len(inputs.names) > 4:
        return
    tails, heads = (inputs.read(at)[:LOOKED_AT] for at in ends)
    if tails.ndim > 1 or heads.ndim > 1 or any(_has_fractions(each) for each in (tails, heads)):
        return
    pairs = set(zip(map(str, tails), map(str, heads), strict=True))
    froms, tos = map(set, zip(*pairs, strict=True))
    is_graph = 3 * len(froms & tos) >= min(len(froms), len(tos)) and 2 * len(pairs) > len(tails)
    if is_graph and len(froms | tos) >= FEWEST_NODES:
        first, second = (excerpt(inputs.names[at]) for at in ends)
        raise table.report.error(
            f"columns {first} and {second} are the ends of a graph's edges, and no features. For distances "
            "along the edges pass --metric shortest-path, or --metric distance if every pair has its row. "
            "If each row is an item, name the features with --columns."
        )


def _named_ends(names: list[str]) -> list[int]:
    lowered = [name.lower() for name in names]
    if "u" in lowered and "v" in lowered:
        return [lowered.index("u"), lowered.index("v")]
    ends = paired_ends(names) or headed_ends(names)
    # A bare start and end are rather those of an interval.
    return [] if ends and words(names[ends[0]]) == ["start"] else ends


def _has_fractions(cells: Matrix) -> bool:
    return cells.dtype.kind == "f" and bool(np.any(cells != np.floor(cells)))
