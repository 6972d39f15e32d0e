"""Which columns are latitude and longitude."""

import shlex
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from submax.data.roles.names import position_of, words
from submax.data.rows import dense
from submax.data.table import Table
from submax.errors import InputError, excerpt
from submax.support.arrays import Floats

LATITUDE_WORDS = frozenset(["latitude", "lat", "intptlat"])
LONGITUDE_WORDS = frozenset(["longitude", "lon", "lng", "long", "intptlon", "intptlong"])
X_NAMES = [["x"], ["point", "x"], ["x", "coord"], ["xcoord"]]
Y_NAMES = [[word.replace("x", "y") for word in name] for name in X_NAMES]
AMOUNT_WORDS = frozenset(
    ["population", "pop", "people", "inhabitants", "residents", "households", "demand", "weight", "weights"]
)


def coordinates(table: Table) -> tuple[Floats, Table]:
    """Each row's latitude and longitude in degrees, and the table of just those columns."""
    table = place_columns(table).prepared(None, False)
    degrees = np.array(dense(table.values), float, order="C")
    for column, (name, low, high) in enumerate([("latitude", -90, 90), ("longitude", -180, 360)]):
        is_wrong = (degrees[:, column] < low) | (degrees[:, column] > high)
        if is_wrong.any():
            where, value = _first_at(table, degrees, is_wrong, column)
            raise InputError(
                f"{where}: the {name} is {value:g}, and must be from {low} to {high} degrees. "
                "Give latitude and then longitude, or use --metric euclidean for coordinates on a plane."
            )
    # Values this small are likelier radians.
    if len(degrees) > 2 and (np.abs(degrees) <= [np.pi / 2, 2 * np.pi]).all():
        table.report.add_notices(
            ["The places are taken as in degrees. If they are in radians, convert them."]
        )
    return degrees, table


def _first_at(table: Table, degrees: Floats, is_wrong: Any, column: int) -> tuple[str, float]:
    marked = np.zeros_like(degrees)
    marked[is_wrong, column] = degrees[is_wrong, column]
    return replace(table, values=marked).first_where(lambda values: values != 0)


def place_columns(table: Table) -> Table:
    """The table of latitude and longitude alone. Gaps in other columns then no longer matter."""
    latitudes, longitudes = features_named(table, LATITUDE_WORDS), features_named(table, LONGITUDE_WORDS)
    width = table.values.shape[1]
    names = titles_of(table)
    if len(latitudes) == len(longitudes) == 1 and latitudes != longitudes:
        return table.with_features(latitudes + longitudes)
    if width == 2 and len(latitudes + longitudes) == 1:
        first = latitudes[0] if latitudes else 1 - longitudes[0]
        return table.with_features([first, 1 - first])
    axes = [[at for at, name in enumerate(names or ()) if words(name) in each] for each in (Y_NAMES, X_NAMES)]
    if len(axes[0]) == len(axes[1]) == 1 and not latitudes + longitudes:
        table = table.with_features(axes[0] + axes[1])
        north, east = map(excerpt, table.names or ())
        taken = f"Column {east} is taken as longitude and {north} as latitude, in degrees."
        table.report.add_notices([f"{taken} If not, name them so, or convert them."])
        return table
    if width == 2 and table.asked is not None:
        return table.with_features(asked_order(table))
    in_file = "file" in table.report.facts
    if width == 2 and names is None:
        table = replace(table.with_features([0, 1]), asked=())
        table.report.note("the first column of numbers is taken as latitude, the second as longitude.")
        return table
    found = ", ".join(map(excerpt, names[:8])) if names else f"{width:,} without names"
    remedy = "Pass --columns LATITUDE,LONGITUDE" if in_file else "Name them so, or pass an array of those two"
    raise table.report.error(
        f"--metric haversine needs a column of latitudes and one of longitudes, and the columns of numbers "
        f"are {found}. {remedy}.",
    )


def titles_of(table: Table) -> list[str] | None:
    """None also for the numbers that a DataFrame has in place of names."""
    names = table.names
    return names if names and not all(name.isdecimal() or not name for name in names) else None


def features_named(table: Table, known: frozenset[str]) -> list[int]:
    """The features with such a word for a name, or failing that, in their name."""
    found = [words(name) for name in table.names or ()]
    whole = [at for at, name in enumerate(found) if len(name) == 1 and name[0] in known]
    # "long" is also an adjective, which would come first.
    return whole or [at for at, name in enumerate(found) if known.intersection(name[name[:1] == ["long"] :])]


def asked_order(table: Table) -> list[int]:
    """The two features, in the order in which --columns listed them. A range keeps the input's."""
    if table.inputs is not None:
        for part in table.asked or ():
            with suppress(InputError):
                at = position_of(table.inputs.names, part, "--columns", InputError)
                if at in table.inputs.origins:
                    first = table.inputs.origins.index(at)
                    return [first, 1 - first]
    return [0, 1]


def note_places(table: Table, metric: str | None) -> None:
    """Say so in the table's report, if places and their sizes are about to be used as plain features."""
    if metric in ("haversine", "distance", "similarity") or not table.names:
        return
    latitudes, longitudes = features_named(table, LATITUDE_WORDS), features_named(table, LONGITUDE_WORDS)
    if not latitudes or not longitudes:
        return
    amounts = [table.names[at] for at in features_named(table, AMOUNT_WORDS)[:1]]
    used = [excerpt(name) for name in (table.names[latitudes[0]], table.names[longitudes[0]], *amounts)]
    weights = "".join(f", and --weights {shlex.quote(name)} to count each row by it" for name in amounts)
    table.report.note(
        f"columns {', '.join(used[:-1])} and {used[-1]} are used as plain features. "
        f"If the rows are places, pass --metric haversine for distances in km{weights}."
    )
