"""The columns of a table of distances or similarities: a row for each pair, or a column for each site."""

import re
from typing import NamedTuple

from submax.data.roles.cells import counts_up
from submax.data.roles.names import HEAD_WORDS, TAIL_WORDS, names_ids, words
from submax.data.roles.pairs import ID_ENDINGS, entity_words, may_hold_ids, vocabulary
from submax.data.roles.view import TableView
from submax.errors import excerpt

SERVED = vocabulary(
    "served demand zone customer client user point tract block blockgroup area district region household "
    "incident patient resident village zip zipcode postcode geoid taz county neighborhood neighbourhood"
)
SITES = vocabulary(
    "site facility depot warehouse store candidate supply supplier hub center centre plant station "
    "hospital clinic school provider"
)
ORIGINS = TAIL_WORDS | vocabulary("input in row query")
DESTINATIONS = HEAD_WORDS | vocabulary("near col column neighbor neighbour")
NO_IDS = vocabulary("lat lon lng latitude longitude x y rank count population geometry")
ATTRIBUTES = NO_IDS - {"x", "y"} | vocabulary(
    "demand pop weight total"
)  # of the served, beside their distances
# The most telling comes first.
MEASURES = (
    *("distance", "similarity", "total", "dist", "sim", "cost", "duration", "time", "traveltime", "minutes"),
    *("km", "kilometers", "kilometres", "miles", "meters", "metres", "seconds", "hours", "mins", "length"),
    *("score", "cosine", "weight", "value"),
)


class LongColumns(NamedTuple):
    served: int
    site: int
    measure: int


def _measure_rank(name: str) -> int | None:
    found = words(name)
    if ID_ENDINGS.intersection(found[-1:]) or {"departure", "arrival", "population", "demand"} & set(found):
        return None
    # Miles City is a site.
    if name.istitle() and " " in name and found[-1:] and found[-1] not in MEASURES and found[0] != "distance":
        return None
    return min((MEASURES.index(word) for word in found if word in MEASURES), default=None)


def _served_or_site(name: str) -> int:
    """Above 0 for the served, and below for the sites. What a place is says more than a direction does."""
    found = {stem for word in words(name) for stem in (word, word.removesuffix("id"), word.removesuffix("s"))}
    if found & NO_IDS:
        return 0
    return (
        2 * (bool(found & SERVED) - bool(found & SITES)) + bool(found & ORIGINS) - bool(found & DESTINATIONS)
    )


def name_one_kind(first: str, second: str) -> bool:
    """Whether ids under these names could be of the same places, as under `from` and `to`."""
    return entity_words(first) - ORIGINS - DESTINATIONS == entity_words(second) - ORIGINS - DESTINATIONS


def _names_a_role(name: str) -> bool:
    """`zone` and `census_tract` do. `zone_1`, `SiteA` and `North Point` name one place."""
    if re.search(r"\d|(?<=[a-z_ ])[A-Z]$|[_ ][a-z]$", name) or not _served_or_site(name):
        return False
    return (
        not (name.istitle() and " " in name) or entity_words(name) <= SERVED | SITES | ORIGINS | DESTINATIONS
    )


def is_attribute(name: str) -> bool:
    return name.lower() in ATTRIBUTES


def heads_rows(name: str) -> bool:
    """Whether this is a name for the rows' ids, such as `zone`, `OBJECTID` or `from/to`."""
    is_corner = name.lower().replace(" ", "").replace("\\", "/") in ("from/to", "origin/destination", "o/d")
    return names_ids(name) or is_corner or (_names_a_role(name) and _served_or_site(name) > 0)


def long_columns(view: TableView, columns: list[int], forced: bool = False) -> LongColumns | None:
    """The columns of a row for each pair, or None for a matrix, which `forced` rules out."""
    names = view.names
    if len(columns) < 3 and forced:
        raise view.error("a row needs the served, the site and a number. Check --delimiter and the content.")
    if len(columns) < 3 or (len(columns) > 40 and not forced):
        return None
    if not forced and columns[0] == 1 and not view.is_numeric(0) and any(view.sampled(0)) and not names[0]:
        return None  # Only a matrix has an index of names.
    ranks = {at: rank for at in columns if (rank := _measure_rank(names[at])) is not None}
    if [names[at] for at in columns] == ["i", "j", "d"]:
        ranks = {columns[2]: 0}
    ids = [at for at in columns if at not in ranks and (may_hold_ids(view, at) or _names_a_role(names[at]))]
    measures = sorted(ranks, key=lambda at: (not view.is_numeric(at), ranks[at]))
    by_name = _by_names(view, columns, ids, measures) if measures or len(columns) == 3 else None
    if by_name:
        return by_name
    # Text, or one number throughout, is no site's distances.
    ids = ids[:2] + [at for at in ids[2:] if view.is_numeric(at) and not _is_side_column(view, at)]
    if not measures or len(ids) < 2:
        ids, measures = columns[:2], columns[2:]
    found = LongColumns(ids[0], ids[1], measures[0])
    is_named = (
        len(ids) == 2
        and found.measure in ranks
        and not (ranks.keys() - {found.measure} and view.is_distinct(found.site))
    )
    is_typed = len(columns) == 3 and not view.is_numeric(found.site) and view.is_numeric(found.measure)
    if forced or (_may_be_ids(view, found) and (is_named or is_typed) and not view.is_distinct(found.served)):
        if not forced or len(columns) > 3:
            _note_roles(view, found)
        return found
    if _is_grid(view, found) and (len(columns) == 3 or not view.is_numeric(found.site)):
        remedy = "pass --input-format pairs" if view.in_file else "name the columns served, site and distance"
        view.report.note(f"each column is taken as a site. If each row is a pair and its number, {remedy}.")
    return None


def _is_side_column(view: TableView, column: int) -> bool:
    return len(set(view.sampled(column))) == 1 or bool(ID_ENDINGS.intersection(words(view.names[column])))


def _by_names(view: TableView, columns: list[int], ids: list[int], measures: list[int]) -> LongColumns | None:
    """If the names of `ids` tell the served from the sites. Without `measures`, a third column may be one."""
    if (ends := _named_ends(view, ids)) is None:
        return None
    sided = [at for at in columns if _served_or_site(view.names[at])]
    if not measures:
        if set(sided) != set(ends) or view.is_distinct(ends[0]):
            return None
        measures = [at for at in columns if at not in ends]
    found = LongColumns(*ends, measures[0])
    if len(measures) > 1 or len(set(sided) & set(ids)) != 2:
        _note_roles(view, found)
    return found


def _named_ends(view: TableView, ids: list[int]) -> tuple[int, int] | None:
    sides = {at: _served_or_site(view.names[at]) for at in ids}
    known = [at for at in ids if sides[at]]
    # Beside an origin and a destination, a demand is an amount.
    places = [at for at in known if not is_attribute(view.names[at])]
    known = places if len({sides[at] > 0 for at in places}) == 2 else known
    if len(known) < 2:
        # The second is known only by being left over, so the rows must show that they are pairs.
        known = ids if len(ids) == 2 and not all(map(view.is_distinct, ids)) else []
        known = [] if known and view.is_distinct(ids[0]) and not min(sides.values()) else known
    if not known:
        return None
    served, site = max(known, key=sides.__getitem__), min(known, key=sides.__getitem__)
    # `zone,site_a,site_b,cost` has a column for each site.
    are_many = view.is_distinct(served) and sum(sides[at] == sides[site] for at in known) > 1
    return (served, site) if sides[served] > sides[site] and not are_many else None


def _may_be_ids(view: TableView, found: LongColumns) -> bool:
    return may_hold_ids(view, found.served) and may_hold_ids(view, found.site)


def _is_grid(view: TableView, found: LongColumns) -> bool:
    """Whether the first rows are distinct pairs of ids that recur."""
    served, sites = view.sampled(found.served), view.sampled(found.site)
    if not _may_be_ids(view, found):
        return False
    fewer, more = sorted([len(set(served)), len(set(sites))])
    are_distinct = len(set(zip(served, sites, strict=False))) == len(served) > 3
    return are_distinct and fewer * more <= 2 * len(served)


def chosen_long_columns(
    view: TableView, columns: list[int], chosen: list[int], forced: bool
) -> LongColumns | None:
    """Three `--columns` are the served, the site and the distance, or else three sites of a matrix."""
    if len(chosen) != 3 or len(set(chosen)) != 3:
        if forced:
            raise view.error("pairs have three columns. Pass --columns SERVED,SITE,DISTANCE.")
        return None
    found = LongColumns(*chosen)
    if forced or (
        not view.is_numeric(found.site) and any(view.sampled(found.site)) and view.is_numeric(found.measure)
    ):
        return found
    if not _may_be_ids(view, found):
        return None
    ranks = [_measure_rank(view.names[at]) for at in chosen]
    if ranks[2] is not None and ranks[:2] == [None, None]:
        return found
    if not view.is_numeric(found.site) or (
        not view.is_distinct(found.served) and not view.is_numeric(found.served)
    ):
        return found
    if _is_grid(view, found) or (len(columns) == 3 and not view.is_distinct(found.served)):
        view.report.note(
            "the three --columns are taken as the served, the site and their distance or similarity. "
            "If they are three sites, pass --input-format matrix."
        )
        return found
    view.report.note(
        "the three --columns are taken as three sites. If each row is a pair, pass --input-format pairs."
    )
    return None


def _note_roles(view: TableView, found: LongColumns) -> None:
    served, site, measure = (excerpt(view.title_of(at)) for at in found)
    remedy = (
        "Name others with --columns SERVED,SITE,DISTANCE."
        if view.in_file
        else "If not, keep three columns and name them served, site and distance."
    )
    view.report.note(f"column {served} is taken as served by column {site}, at {measure}. {remedy}")


def label_column(view: TableView, columns: list[int], height: int | None) -> int | None:
    """The column of a matrix that holds the rows' ids, though they are numbers. `height` may be unknown."""
    names = view.names
    has_names = bool(columns) and not view.is_numeric(columns[0]) and view.is_distinct(columns[0])
    places = view.sampled(columns[0]) if has_names else []
    columns = [at for at in columns if view.is_numeric(at) or not any(view.sampled(at))]
    if len(columns) < 2 or (height in (None, len(columns)) and has_even_diagonal(view, columns)):
        return None
    unlike = [at for at in columns if names[at] not in places]
    attributes = [at for at in unlike if is_attribute(names[at])]
    named = [at for at in unlike if heads_rows(names[at]) and at not in attributes]
    found = None
    if named and len(named) < len(columns) - len(attributes) and len(named) < 3:
        found = named[0]
        attributes = attributes + named[1:]
        if not view.is_distinct(found):
            remedy = "leave it out with --drop-columns" if view.in_file else "drop it"
            pairs = "pass --columns SERVED,SITE,DISTANCE" if view.in_file else "name the columns so"
            raise view.error(
                f"column {excerpt(names[found])} seems to hold the rows' ids, but one is missing or "
                f"repeated. If each row is the served, a site and a distance, {pairs}. If not, {remedy}."
            )
    elif not has_names and _starts_with_ids(view, columns, height):
        found = columns[0]
    # Beside a square of the rows' own places they are left out later.
    if attributes and not (len(places) > 2 and set(places) <= set(names)):
        remedy = "pass --drop-columns" if view.in_file else "drop them"
        listed = ", ".join(excerpt(names[at]) for at in attributes)
        view.report.note(f"these columns are taken as sites: {listed}. If they are none, {remedy}.")
    return found


def _starts_with_ids(view: TableView, columns: list[int], height: int | None) -> bool:
    """Whether the first column holds ids, where its name does not say."""
    first, *sites = columns
    if not (may_hold_ids(view, first) and view.is_distinct(first)):
        return False
    name = view.names[first]
    others = [view.names[at] for at in sites]
    cells = [re.sub(r"[.,]0+$", "", cell) for cell in view.sampled(first)]
    if any(others) and (not name or (not name.isdecimal() and set(cells) <= set(others))):
        return True
    stems = [re.sub(r"[\W_]*(\d+|(?<![A-Z])[A-Z]|(?<=[\W_])[a-z])$", "", each) for each in (name, *others)]
    may_be = len(set(stems)) > 1 and _served_or_site(name) >= 0
    is_odd_one = len(others) > 1 and len(set(stems[1:])) == 1 and stems[0] == name
    counts = len(cells) > 2 and counts_up(cells)
    is_square = len(sites) > 2 and height in (None, len(sites)) and has_even_diagonal(view, sites)
    title = excerpt(view.title_of(first))
    is_likely = may_be and (is_odd_one or (counts and len(name) > 1 and len(sites) > 1))
    if is_likely or (is_square and (view.in_file or len(set(stems)) > 1)):
        remedy = "list the sites in --columns" if view.in_file else "pass the frame's values as an array"
        view.report.note(f"column {title} is taken as the rows' ids. If it is a site, {remedy}.")
        return True
    if may_be or (counts and view.in_file):
        remedy = f"pass --id-column {first + 1}" if view.in_file else "name it id"
        view.report.note(f"column {title} is taken as a site. If it holds the rows' ids, {remedy}.")
    return False


def has_even_diagonal(view: TableView, columns: list[int]) -> bool:
    """Whether the first cells of the diagonal are all 0, all 1 or all blank."""
    cells = [view.sampled(at)[row : row + 1] for row, at in enumerate(columns[:12])]
    found = {re.sub(r"[.,]0+$", "", cell[0]) for cell in cells if cell}
    return len(found) == 1 and found <= {"0", "1", ""}
