"""What the name of a column says about its content, in a file or in a DataFrame."""

import re
from collections.abc import Callable, Sequence

from submax.errors import InputError, excerpt

END_PAIRS = (("source", "target"), ("from", "to"), ("src", "dst"))
TAIL_WORDS = frozenset(
    [tail for tail, _ in END_PAIRS] + ["tail", "start", "origin", "init", "sender", "orig"]
)
HEAD_WORDS = frozenset(
    [head for _, head in END_PAIRS] + ["dest", "destination", "head", "end", "term", "receiver", "tgt"]
)
NODE_WORDS = frozenset(["node", "vertex", "id", "name", "label", "user", "item", "movie", "index"])
HEADINGS = TAIL_WORDS | HEAD_WORDS | NODE_WORDS | {"weight", "rating", "selected"}

ID_WORDS = frozenset(["id", "rowid", "uuid", "guid", "sku", "identifier"])
TIME_WORDS = frozenset(
    ["time", "timestamp", "ts", "date", "datetime", "year", "epoch", "created", "unixtime"]
)
LABEL_WORDS = frozenset(["id", "key", "type", "label", "kind", "class", "category", "layer", "index"])

# In each of these the most telling word comes first.
WEIGHT_WORDS = ("weight", "weights", "w", "wt", "volume", "flow", "value", "strength", "count")
USER_WORDS = ("user", "customer", "reviewer", "viewer", "uid")
MOVIE_WORDS = ("movie", "item", "film", "product", "book", "title", "iid")
RATING_WORDS = ("rating", "score", "stars", "value")


def words(heading: str) -> list[str]:
    """`FromNodeId`, `from_node_id` and `FROM NODE ID` all give from, node, id."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading)]


def is_heading(cell: str) -> bool:
    """Whether the cell is a word that heads columns, such as `Source` or `node_1`."""
    found = [word.removesuffix("id") or word for word in words(cell)]
    return bool(found) and found[0] in HEADINGS and all(word in HEADINGS or len(word) == 1 for word in found)


def paired_ends(names: Sequence[str]) -> list[int]:
    """The positions of an edge's ends under names that leave no doubt, or nothing."""
    lowered = [name.lower() for name in names]
    return next(([lowered.index(end) for end in ends] for ends in END_PAIRS if set(ends) <= set(lowered)), [])


def headed_ends(names: Sequence[str]) -> list[int]:
    """The positions of an edge's ends under any known headings, such as `FromNodeId`, or nothing."""

    def heads(name: str, known: frozenset[str]) -> bool:
        return is_heading(name) and any(word.removesuffix("id") in known for word in words(name))

    tail, head = (
        next((at for at, name in enumerate(names) if heads(name, known)), None)
        for known in (TAIL_WORDS, HEAD_WORDS)
    )
    return [] if tail is None or head is None or tail == head else [tail, head]


def weight_rank(name: str) -> int:
    """0 for a column headed `weight`, and more for less telling headings."""
    ranks = [WEIGHT_WORDS.index(word) for word in words(name) if word in WEIGHT_WORDS]
    return min(ranks, default=len(WEIGHT_WORDS))


def names_ids(name: str) -> bool:
    return name in ("#", "Unnamed: 0", "Unnamed: 0.1") or bool(ID_WORDS.intersection(words(name)[-1:]))


def lists_ratings(names: Sequence[str]) -> bool:
    """Whether these are MovieLens's columns. Looser words could be the titles that head a matrix."""
    return {"userid", "rating"} <= {name.lower().replace("_", "") for name in names}


def position_of(names: list[str], wanted: str | int, flag: str, error: Callable[[str], InputError]) -> int:
    """The column with this name, or at this position from 1."""
    name = str(wanted).strip()
    for spelt in names, [each.casefold() for each in names]:
        for spelling in name, name.casefold():
            if spelling and spelling in spelt and not isinstance(wanted, int):
                return spelt.index(spelling)
    if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= len(names):
        return int(name) - 1
    known = f"{', '.join(map(excerpt, names[:8]))} or " if any(names) else ""
    raise error(
        f"{flag} names no column {excerpt(name)}. Use {known}a position from 1 to {len(names)}."
        + " If the first row holds names, pass --header." * (not known and not name.isdecimal())
    )


def positions_of(
    names: list[str], wanted: str | Sequence[str | int], flag: str, error: Callable[[str], InputError]
) -> list[int]:
    """The columns that a flag lists, in its order: names, positions from 1, and ranges such as 3-7."""
    parts = ([wanted] if wanted in names else wanted.split(",")) if isinstance(wanted, str) else wanted
    found: list[int] = []
    for part in parts:
        ends = re.fullmatch(r"\s*(\d+)-(\d+)\s*", str(part))
        if ends and part not in names:
            first, last = sorted(position_of([""] * len(names), end, flag, error) for end in ends.groups())
            found += range(first, last + 1)
        else:
            found.append(position_of(names, part, flag, error))
    return found
