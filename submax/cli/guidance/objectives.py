"""Which objectives suit a file, for a user who has named none, or one that does not exist."""

import os
from contextlib import suppress

from submax.data.graph import Graph
from submax.data.preparation.edge_lists import refuse_edge_list
from submax.data.preparation.places import LATITUDE_WORDS, LONGITUDE_WORDS, features_named, titles_of
from submax.data.roles.names import lists_ratings
from submax.data.table import Table
from submax.errors import SubmaxError, UsageError, unknown_name
from submax.objectives.registry import OBJECTIVES
from submax.readers.options import ReadOptions
from submax.readers.sets.formats import load_sets_or_graph
from submax.readers.tables.formats import load_table

MOST_READ_BYTES = 20e6  # a mistake should not cost a long wait
OTHER_NAMES = {
    "facility-location": ("k-medoids", "kmedoids", "p-median", "medoids", "k-means", "kmeans"),
    "max-cover": ("set-cover", "cover", "coverage", "mclp"),
    "max-min": ("diversity", "dispersion", "fps", "dedupe"),
    "k-center": ("p-center", "k-centre", "coreset"),
    "log-det": ("dpp", "entropy", "d-optimal"),
    "cascade": ("influence-maximization", "seeds"),
}
SUGGESTIONS = {
    "table": "facility-location picks representative rows, max-min diverse ones, and explained-variance "
    "columns",
    "places": "facility-location places depots, k-center leaves nobody far away, and max-cover covers a "
    "--radius; each with --metric haversine",
    "graph": "cascade picks seeds, maxcut a cut, max-cover the nodes with most neighbours, and "
    "facility-location --metric shortest-path depots",
    "sets": "max-cover picks the sets that cover most, or with --target 100% the fewest that cover all",
    "ratings": "movie-rec picks movies",
}


def no_such_objective(name: str | None, path: str | None) -> UsageError:
    message = "Missing option '--objective'."
    if name is not None:
        spelt = name.lower().replace("_", "-")
        meant = [each for each, others in OTHER_NAMES.items() if spelt in others]
        message = str(unknown_name("objective", name, OBJECTIVES))
        message = f"There is no objective {name!r}. Did you mean {meant[0]}?" if meant else message
    if path is None or (kind := _kind_of(path)) is None:
        return UsageError(f"{message} See submax list.")
    return UsageError(f"{message} For this file, {SUGGESTIONS[kind]}.")


def _kind_of(path: str) -> str | None:
    if os.path.isdir(path) or path.lower().endswith((".npy", ".safetensors")):
        return "table"
    if not os.path.isfile(path) or os.path.getsize(path) > MOST_READ_BYTES:
        return None
    with suppress(SubmaxError):
        table = load_table(path, ReadOptions())
        if isinstance(table, Table) and (kind := _kind_of_table(table)):
            return kind
    with suppress(SubmaxError):
        return "graph" if isinstance(load_sets_or_graph(path, ReadOptions()), Graph) else "sets"
    return None


def _kind_of_table(table: Table) -> str | None:
    """None if it is rather a list of edges."""
    if lists_ratings(table.input_columns().names):
        return "ratings"
    if features_named(table, LATITUDE_WORDS) and features_named(table, LONGITUDE_WORDS):
        return "places"
    refuse_edge_list(table)
    is_narrow = (
        table.values.shape[1] <= 3 and not titles_of(table) and table.report.facts["format"] == "table"
    )
    return None if table.refusal or (is_narrow and not (table.values[:, :2] % 1).any()) else "table"
