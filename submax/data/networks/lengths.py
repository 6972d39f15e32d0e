"""Lists of roads: which number is the length, and whether there are one-way streets."""

from collections.abc import Iterable, Sequence

import numpy as np

from submax.data.report import Report
from submax.data.roles.names import words
from submax.errors import excerpt
from submax.support.arrays import Items

# The most telling first. A graph's `weight` is its length by networkx's custom.
LENGTH_WORDS = (
    *("weight", "length", "len", "distance", "dist", "km", "metres", "meters", "miles"),
    *("cost", "minutes", "seconds", "duration", "time"),
)
LEAST_TWO_WAY = 0.25  # share of the rows whose reverse is listed too


def length_among(names: Iterable[str], report: Report) -> str | None:
    """Of these columns or attributes. It says so if there was a choice."""
    ranked = sorted(
        (min(LENGTH_WORDS.index(word) for word in known), len(name), name)
        for name in names
        if (known := set(words(name)).intersection(LENGTH_WORDS))
    )
    if len(ranked) > 1:
        best, other = (excerpt(name) for *_, name in ranked[:2])
        remedy = "pass --weight-column" if "file" in report.facts else "copy it to weight"
        report.note(f"{best} is taken as the length. To use another, such as {other}, {remedy}.")
    return ranked[0][-1] if ranked else None


def lists_arcs(tails: Items, heads: Items, names: Sequence[str], report: Report) -> bool:
    """Where a list has many streets once for each way, those that it has once are one-way."""
    ends = np.stack([tails, heads]).astype(np.int64)[:, tails != heads]
    # Sorted, since a search among them is slow in any other order.
    forth, back = np.sort(ends[0] << 32 | ends[1]), np.sort(ends[1] << 32 | ends[0])
    if len(forth) == 0:
        return False
    two_way = np.mean(forth[np.minimum(forth.searchsorted(back), len(forth) - 1)] == back)
    # OSMnx's undirected export also has the columns from and to.
    is_osmnx = {"u", "v", "key"} <= set(names) and "from" not in names
    are_arcs = bool(is_osmnx or two_way >= LEAST_TWO_WAY)
    if two_way < 1:
        reading = "an arc that runs one way" if are_arcs else "a street that runs both ways"
        remedy = f"pass --{'un' * are_arcs}directed" if "file" in report.facts else "pass a networkx graph"
        report.note(f"each row is taken as {reading}. If it is not, {remedy}.")
    return are_arcs
