"""Whether a column of numbers names its rows rather than measuring them."""

import re
from string import digits

import numpy as np

from submax.data.roles.cells import loose_number
from submax.data.roles.names import ID_WORDS, TIME_WORDS, names_ids, words
from submax.data.roles.tuning import TUNING
from submax.support.arrays import Floats

WHOLE = re.compile(r"[-+]?[0-9]+([.,]0*)?|[0-9][.,][0-9]+[eE]\+[0-9]+")

# What pandas, R, Spark and GIS tools call the row numbers that they add.
WRITTEN_INDEX = re.compile(
    r"unnamed: 0(\.\d+)*|level_0|__index_level_\d+__|\.\.\.1|row[._ ]?(names?|number|num)"
)
KEYS = re.compile(
    r"(object|geo|osm|row|record|user|item|movie|product|customer|store|site|node|doc|[fogu]|pm)id"
    r"|(record|user|item|product|customer|store|site|station|order|account|serial|part)(num|number|no|nr)"
    r"|zip|zipcode|postcode|postalcode|fips|isbn|ssn|ean|upc"
)
NUMBERINGS = frozenset(["no", "nr", "nbr"])
LOOSE_WORDS = NUMBERINGS | {"number", "num", "code", "key", "pk", "index", "idx", "row", "serial", "sno"}
ENDS_LIKE_ID = re.compile(r".*(ac|gr|br|pa|sol|val|qu|flu|lip|hum|rap|cov|[aeo]o|ro|mo|no|am)id|[abklm]id")
MEASURES = TIME_WORDS.union(
    ["x", "y", "z", "t", "lat", "latitude", "lon", "longitude", "position", "pos", "distance", "depth"],
    ["age", "hour", "day", "week", "month", "size", "length", "width", "height", "dose", "level"],
)


def is_key_name(name: str) -> bool:
    """Whether whole numbers under this name are identifiers, even if they repeat."""
    found = words(name)
    if found[:1] in (["has"], ["is"], ["yes"], ["n"], ["num"]) and len(found) > 1:
        return False
    if names_ids(name) or WRITTEN_INDEX.fullmatch(name.lower()) or KEYS.fullmatch("".join(found)):
        return True
    if len(found) < 2:
        return bool(found) and name.endswith("#")
    # NO and NO2 are gases.
    numbered = found[-1] in NUMBERINGS and (name.endswith(".") or name[-1].islower())
    return numbered or found[0] in ID_WORDS or bool(KEYS.fullmatch(found[-1]))


def may_be_key_name(name: str) -> bool:
    """Whether the name fits ids, and measurements too, as `number` and `index` do."""
    last = "".join(words(name)[-1:])
    if name[-1:].isdigit():
        return False
    return last in LOOSE_WORDS or (last.endswith("id") and not ENDS_LIKE_ID.fullmatch(last))


def is_measure_name(name: str) -> bool:
    """Coordinates and times may well go up in steps of one. `X` is R's name for row numbers."""
    return name != "X" and bool(MEASURES.intersection(words(name)))


def is_an_axis(name: str, names: list[str]) -> bool:
    """Whether the name is one of a series, as in `a,b,c`, `f0,f1`, `0,1` and `row,col`."""
    others = {each.lower() for each in names if each != name}
    name = name.lower()
    if name == "row":
        return bool(others & {"col", "column"})
    if len(name) == 1 and name.isalpha():
        return bool(others & {chr(ord(name) - 1), chr(ord(name) + 1)})
    stem = name.rstrip(digits)
    return stem != name and any(each != stem and each.rstrip(digits) == stem for each in others)


def are_whole(cells: list[str]) -> bool:
    return bool(cells) and all(WHOLE.fullmatch(cell) and loose_number(cell).is_integer() for cell in cells)


def first_of_count(cells: list[str]) -> float | None:
    """The first of these cells, if they are enough whole numbers that go up by one."""
    if (
        len(cells) < TUNING.fewest_counted
        or not are_whole(cells[:2])
        or loose_number(cells[1]) != loose_number(cells[0]) + 1
    ):
        return None
    return (
        loose_number(cells[0])
        if are_whole(cells) and counts(np.array(list(map(loose_number, cells))))
        else None
    )


def counts(numbers: Floats) -> bool:
    with np.errstate(invalid="ignore", over="ignore"):
        return numbers.ndim == 1 and bool(np.all(np.diff(numbers) == 1))
