"""Whether two columns of ids are an item and an element, or the ends of an edge."""

import re
from collections.abc import Sequence

from submax.data.roles.names import HEAD_WORDS, TAIL_WORDS, headed_ends, paired_ends, words
from submax.data.roles.view import TableView
from submax.errors import excerpt


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


ID_ENDINGS = vocabulary("id ids idx index no nr num number key code name uuid fid oid")
SETS = vocabulary("set subset geneset pathway candidate")
ELEMENTS = vocabulary("element elem member")
ENTITIES = (SETS | ELEMENTS) | vocabulary(
    "item user customer client person author actor reader book movie film product song artist paper "
    "article document doc word term token topic tag keyword category group gene protein drug disease "
    "test line branch requirement mutant skill employee worker task sensor site facility store zone "
    "region species basket order transaction recipe ingredient student course feature sample"
)
# Each of these stands for another of the first column's kind.
RELATED_NODES = vocabulary(
    "friend follower followee followed following follow neighbor neighbour parent child citing cited "
    "caller callee winner loser manager boss ego alter peer partner coauthor contact truster trustor "
    "trustee predecessor successor retweeter rater ratee recipient reference other"
)
ENDS = TAIL_WORDS | HEAD_WORDS | vocabulary("node vertex sink left right first second in out one two")
AMOUNTS = vocabulary(
    "weight rating score value count cost price quantity amount time timestamp ts date year distance"
)
MEMBERSHIPS = vocabulary("0 1 0.0 1.0 true false")


def entity_words(name: str) -> frozenset[str]:
    """What a column holds ids of: `user_id`, `UserID`, `userid` and `users` all give user."""
    known = ENTITIES | RELATED_NODES | ENDS
    found = set()
    for word in words(name) if name.isascii() else re.findall(r"[^\W\d_]+", name.lower()):
        stems = (word, word.removesuffix("id"), word.removesuffix("s"))
        found.add(next((stem for stem in stems if stem in known), word))
    return frozenset(word for word in found - ID_ENDINGS if len(word) > 1 or not word.isascii())


def may_hold_ids(view: TableView, column: int) -> bool:
    """Whether the cells are text or whole numbers."""
    cells = [cell for cell in view.sampled(column) if cell]
    if not view.is_numeric(column):
        return bool(cells)
    return 10 * sum(bool(re.fullmatch(r"-?\d+([.,]0+)?", cell)) for cell in cells) > 9 * len(cells)


def is_named_for_ids(name: str) -> bool:
    """`book` and `shelf_id` are, and `book2` or `height` are not."""
    kind = entity_words(name)
    is_known = kind <= ENTITIES or bool(ID_ENDINGS.intersection(words(name)[-1:]))
    return bool(kind) and is_known and not re.search(r"\d", name)


def heads_pairs(cells: Sequence[str]) -> bool:
    """Whether a first row is a header such as `set,element`, though all below it may be text too."""
    return len({entity_words(cell) for cell in cells if is_named_for_ids(cell)}) > 1


def _are_alike(first: str, second: str) -> bool:
    one, other = entity_words(first), entity_words(second)
    return (
        one <= other or other <= one or bool((one | other) & RELATED_NODES or (one & ENDS and other & ENDS))
    )


def _holds_memberships(view: TableView, columns: Sequence[int]) -> bool:
    return all(cell.lower() in MEMBERSHIPS for at in columns for cell in view.sampled(at))


def lists_edges(view: TableView) -> bool:
    """Whether a frame, which could be a matrix too, has columns such as `node_1` and `node_2`."""
    names = view.names
    if paired_ends(names):
        return True
    if not 2 <= len(names) <= 4 or _holds_memberships(view, range(1, len(names))):
        return False
    if headed_ends(names):
        return True
    if not view.is_numeric(0) and not view.is_numeric(1):
        return _are_alike(*names[:2])
    is_named = all(entity_words(name) & (ENDS | RELATED_NODES | {"user"}) for name in names[:2])
    return is_named and _are_alike(*names[:2]) and not entity_words(names[-1] if names[2:] else "") & ENDS


def pair_columns(
    view: TableView, columns: list[int], chosen: list[int] | None = None, forced: bool = False
) -> tuple[int, int] | None:
    """The columns of the item and the element, or None for a graph or a matrix. `forced` rules those out."""
    names = view.names
    if chosen is not None:
        return _chosen_pair(view, chosen, forced)
    if len(columns) < 2 and forced:
        raise view.error("a pair needs an item and an element. Check --delimiter and the content.")
    if len(columns) < 2 or (not forced and (paired_ends(names) or headed_ends(names))):
        return None
    item, element, is_plain = _likeliest(view, columns)
    if not (forced or is_plain or _are_two_kinds(view, columns, item, element)):
        return None
    titles = [excerpt(view.title_of(at)) for at in (item, element)]
    if not is_plain and not (forced and len(columns) == 2):
        remedy = (
            "Name others with --columns ITEM,ELEMENT. For a graph, pass --input-format edgelist."
            if view.in_file
            else "For the reverse, name the columns item and element. For a graph, pass directed=."
        )
        view.report.note(f"column {titles[0]} holds the items, and {titles[1]} what they cover. {remedy}")
    if others := [excerpt(view.title_of(at)) for at in columns if at not in (item, element)]:
        view.report.note(f"every row counts as a pair, whatever it has in {', '.join(others[:6])}.")
    return item, element


def _chosen_pair(view: TableView, chosen: list[int], forced: bool) -> tuple[int, int] | None:
    if forced and len(set(chosen)) != 2:
        raise view.error("pairs have two columns. Pass --columns ITEM,ELEMENT.")
    if not len(set(chosen)) == len(chosen) == 2:
        return None
    item, element = chosen
    return (item, element) if forced or not _are_alike(view.names[item], view.names[element]) else None


def _likeliest(view: TableView, columns: list[int]) -> tuple[int, int, bool]:
    """The two columns, and whether their names leave no doubt."""
    kinds = {at: entity_words(view.names[at]) for at in columns}

    def named(known: frozenset[str]) -> list[int]:
        return [at for at in columns if kinds[at] & known and is_named_for_ids(view.names[at])]

    sets = named(SETS)
    elements = named(ELEMENTS)
    items = named(frozenset(["item"]))
    for first, second in (sets, elements), (items, elements), (sets, items):
        if first and second and first[0] != second[0]:
            return first[0], second[0], True
    usable = [at for at in columns if not kinds[at] & AMOUNTS and may_hold_ids(view, at)]
    if len(usable) > 2 and view.names[usable[0]] and kinds[usable[0]] <= {"row", "unnamed", "objectid"}:
        usable = usable[view.is_distinct(usable[0]) :]
    first_id, *rest = usable if len(usable) > 1 else columns
    # `user_id,user_name,book_id` has one kind twice, and `user1,user2,book` is a graph.
    if is_named_for_ids(view.names[first_id]):
        rest = [at for at in rest if kinds[at] != kinds[first_id]] or rest
    if first_id in elements or (rest[0] in sets and first_id not in sets):
        return rest[0], first_id, False
    return first_id, rest[0], False


def _are_two_kinds(view: TableView, columns: list[int], item: int, element: int) -> bool:
    names = [view.names[at] for at in (item, element)]
    if _are_alike(*names) or not (may_hold_ids(view, item) and may_hold_ids(view, element)):
        return False
    if _holds_memberships(view, columns[1:]) or any(entity_words(name) & AMOUNTS for name in names):
        return False
    if heads_pairs(names):
        return True
    if not view.is_numeric(item) and not view.is_numeric(element):
        if shared := sorted(set(view.sampled(item)) & set(view.sampled(element)) - {""}):
            if view.in_file:
                view.report.note(
                    f"{excerpt(shared[0])} is in both columns, so the rows are taken as edges. "
                    "For items and what they cover, pass --input-format pairs."
                )
            return not view.in_file
        return len(columns) <= 4
    # A frame of numbers under any other names is a matrix, and so is a wide file.
    if view.in_file:
        return len(columns) <= 4
    return len(columns) == 2 and not view.is_distinct(item)
