"""A map of the rows, coloured by the chosen item that serves them."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from submax.objectives.base import Objective
from submax.objectives.protocols import Assigns
from submax.support.arrays import Floats, Items, as_items

# Matplotlib's own colours, without its grey, which is for rows without a site.
COLOURS = ("C0", "C1", "C2", "C3", "C4", "C9", "C6", "C8", "C5")
ELSEWHERE, UNSERVED = -2, -1  # owners that are no site: a given row of another table, and nothing
PALETTE = (*COLOURS, "0.3", "0.72")
MOST_NUMBERED = 25
SIZE_STEP = 1.15  # the ratio of one dot's width to the next


class Map(NamedTuple):
    points: Floats  # x, y of each row
    weights: Floats | None
    sites: Floats  # x, y of the chosen items by rank, and then of the given ones
    chosen: int  # how many of the sites are chosen
    owners: Items  # each row's site
    on_globe: bool  # x and y are longitude and latitude
    names: tuple[str, str]


def map_of(objective: Objective, ids: Sequence[Hashable]) -> Map | None:
    """None unless the objective's rows are places."""
    if (assigns := objective.offers(Assigns)) is None or (places := assigns.places()) is None:
        return None
    points, item_places = (np.asarray(each, float) for each in places)
    members = np.concatenate([objective.labels.find(ids), objective.given])
    sites = item_places[members]
    on_globe = objective.parameters.get("metric") == "haversine"
    site_of = {each: site for site, each in enumerate(objective.labels.take(members))}
    assignment = assigns.assign(ids)
    owners = as_items([site_of.get(each, UNSERVED) for each in assignment.chosen])
    if "given_rows" in objective.parameters or len(members):
        owners[(owners == UNSERVED) & np.isfinite(assignment.distances)] = ELSEWHERE
    columns = objective.report.facts.get("columns_used", ())
    names = (str(columns[0]), str(columns[1])) if len(columns) == 2 and not on_globe else ("", "")
    return Map(points, assigns.row_weights(), sites, len(ids), owners, on_globe, names)


def flattened(places: Map) -> Map:
    """Cut the globe along the widest stretch of longitude that is empty."""
    if not places.on_globe:
        return places
    points, sites = places.points.copy(), places.sites.copy()
    longitudes = np.sort(np.concatenate([points[:, 0], sites[:, 0]]) % 360)
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    # The whole world is best known with the date line at its edges.
    west = longitudes[gaps.argmax()] if gaps.max() > 45 else 180.0
    for each in points, sites:
        each[:, 0] %= 360
        each[each[:, 0] < west, 0] += 360
        each[:, 0] -= 360 * (west >= 180)
    return places._replace(points=points, sites=sites)


def stretch(places: Map) -> float:
    """How much longer a unit of y is than one of x, at the middle of the map."""
    if not places.on_globe:
        return 1.0
    latitudes = places.points[:, 1]
    return 1 / max(float(np.cos(np.radians((latitudes.min() + latitudes.max()) / 2))), 0.02)


def proportion(places: Map) -> float:
    """Width over height."""
    width, height = np.ptp(np.concatenate([places.points, places.sites]), axis=0)
    return float(width / (height * stretch(places))) if width and height else 1.0


def site_colours(sites: Floats) -> Items:
    """Each site takes the colour whose nearest use is furthest off, so that neighbours differ."""
    from scipy.spatial import KDTree

    colours = np.full(len(sites), -1, np.int32)
    if not len(sites):
        return colours
    found = KDTree(sites).query(sites, range(1, min(len(sites), 24) + 1))
    distances, neighbours = map(np.asarray, found)
    for site in range(len(sites)):
        # The last entry takes the neighbours that have no colour yet.
        nearest_use = np.full(len(COLOURS) + 1, np.inf)
        np.minimum.at(nearest_use, colours[neighbours[site]], distances[site])
        colours[site] = nearest_use[:-1].argmax()
    return colours


def dot_widths(weights: Floats | None, count: int) -> Floats:
    """In points. The area goes by the weight, between a dot that can be seen and one that hides little."""
    usual = float(np.clip(220 / np.sqrt(count), 0.9, 7))
    if weights is None or not weights.any():
        return np.full(count, usual)
    widths = np.clip(usual * np.sqrt(weights / weights.mean()), max(usual / 3, 0.7), 7 * usual)
    steps = np.round(np.log(np.minimum(widths, 30)) / np.log(SIZE_STEP))
    return np.asarray(SIZE_STEP**steps)


def draw_map(axes: Any, places: Map) -> None:
    """`places` is flattened."""
    colours = site_colours(places.sites * [1, stretch(places)])
    _draw_rows(axes, places, np.append(colours, [ELSEWHERE, UNSERVED])[places.owners])
    _draw_sites(axes, places)
    axes.set_aspect(stretch(places), adjustable="datalim")
    axes.margins(0.04)
    axes.set_xlabel(places.names[0], parse_math=False)
    axes.set_ylabel(places.names[1], parse_math=False)
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    if places.on_globe:
        axes.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180) % 360 - 180, "WE"))
        axes.yaxis.set_major_formatter(lambda y, _: _degrees(y, "SN") if abs(y) <= 90 else "")
    dot = {"ls": "", "marker": "o", "markersize": 5, "markeredgewidth": 0}
    if (places.owners >= 0).any():
        sized = ", sized by weight" * (places.weights is not None)
        axes.plot([], [], color=COLOURS[0], label=f"rows, coloured by site{sized}", **dot)
    for owner, label in (ELSEWHERE, "served by given rows"), (UNSERVED, "not served"):
        if (places.owners == owner).any():
            axes.plot([], [], color=PALETTE[owner], label=label, **dot)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, handletextpad=0.2)


def _degrees(angle: float, sides: str) -> str:
    size = abs(round(angle, 7))
    return f"{size:.9g}°" + sides[int(angle > 0)] * (size not in (0, 180))


def _draw_rows(axes: Any, places: Map, colours: Items) -> None:
    """Dots of one size and colour are stamped together, which is many times quicker than a scatter."""
    widths = dot_widths(places.weights, len(places.points))
    for width in np.unique(widths)[::-1]:
        rows = np.flatnonzero(widths == width)
        for colour in np.unique(colours[rows]):
            axes.plot(
                *places.points[rows[colours[rows] == colour]].T,
                ls="",
                marker="o",
                markersize=width,
                markeredgewidth=0,
                color=PALETTE[colour],
                alpha=0.65,
                rasterized=len(places.points) > 5000,
            )


def _draw_sites(axes: Any, places: Map) -> None:
    chosen, given = places.sites[: places.chosen], places.sites[places.chosen :]
    is_numbered = len(chosen) <= MOST_NUMBERED
    width = 13 if is_numbered else float(np.clip(70 / np.sqrt(len(places.sites)), 2, 7))
    style = {"ls": "", "markeredgecolor": "black", "markeredgewidth": min(width / 7, 1.1), "zorder": 3}
    if len(given):
        axes.plot(*given.T, marker="s", markersize=min(width, 7), color="black", label="given", **style)
    if len(chosen):
        label = "chosen, by rank" if is_numbered else "chosen"
        face = (1, 1, 1, 0.85) if is_numbered else "black" if width < 4 else "white"
        axes.plot(*chosen.T, marker="o", markersize=width, markerfacecolor=face, label=label, **style)
    if is_numbered:
        for rank, (x, y) in enumerate(chosen, 1):
            axes.text(x, y, str(rank), ha="center", va="center_baseline", size=7.5, weight="bold", zorder=4)
