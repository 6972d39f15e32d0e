"""Refusing a list of edges where a table of features is wanted."""

import numpy as np

from submax.data.input_columns import InputColumns
from submax.data.roles.edges import names_ends, paired_columns
from submax.data.roles.names import headed_ends, paired_ends, words
from submax.data.table import Table
from submax.errors import excerpt
from submax.support.arrays import Matrix

LOOKED_AT = 20_000  # rows
FEWEST_NODES = 4
FEWEST_UNNAMED_NODES = 30


def refuse_edge_list(table: Table) -> None:
    """Its ends are named as such, hold the same nodes, and would be features or leave only the weight.

    Without names they could be the points of a grid, and only get a notice.
    """
    if table.asked is not None or table.inputs is None:
        return
    inputs = table.input_columns()
    ends = _named_ends(inputs.names)
    if not any(inputs.names) and len(inputs.names) in (2, 3) and _share_nodes(inputs, [0, 1]):
        advice = "If it is a list of edges, pass --metric shortest-path, or use an objective on graphs."
        table.report.add_notices([f"Each row is taken as an item. {advice}"])
    if ends and (set(ends) <= set(inputs.origins) or len(inputs.names) <= 4) and _share_nodes(inputs, ends):
        first, second = (excerpt(inputs.names[at]) for at in ends)
        remedy = "name the features with --columns" if "file" in table.report.facts else "pass an array"
        raise table.report.error(
            f"columns {first} and {second} are the ends of a graph's edges, and no features. For distances "
            "along the edges pass --metric shortest-path, or --metric distance if every pair has its row. "
            f"If each row is an item, {remedy}."
        )


def _share_nodes(inputs: InputColumns, ends: list[int]) -> bool:
    tails, heads = (inputs.read(at)[:LOOKED_AT] for at in ends)
    if tails.ndim > 1 or heads.ndim > 1 or any(_has_fractions(each) for each in (tails, heads)):
        return False
    pairs = set(zip(map(str, tails), map(str, heads), strict=True))
    froms, tos = map(set, zip(*pairs, strict=True))
    is_graph = 3 * len(froms & tos) >= min(len(froms), len(tos)) and 2 * len(pairs) > len(tails)
    return is_graph and len(froms | tos) >= (FEWEST_NODES if any(inputs.names) else FEWEST_UNNAMED_NODES)


def _named_ends(names: list[str]) -> list[int]:
    lowered = [name.lower() for name in names]
    if "u" in lowered and "v" in lowered:
        return [lowered.index("u"), lowered.index("v")]
    # All names together tell gene1, gene2 from a series that goes on.
    leads_with_ends = (0, 1) in paired_columns(names) and names_ends(names[:2])
    ends = paired_ends(names) or headed_ends(names) or ([0, 1] if leads_with_ends else [])
    # A bare start and end are rather those of an interval.
    return [] if ends and words(names[ends[0]]) == ["start"] else ends


def _has_fractions(cells: Matrix) -> bool:
    return cells.dtype.kind == "f" and bool(np.any(cells != np.floor(cells)))
