"""Pictures of a grid and of one result."""

import io
import os
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from submax.bench.cells import RELATIVES, Cell, quality_of
from submax.bench.maps import Map, draw_map, flattened, proportion
from submax.errors import UsageError
from submax.result import Result
from submax.support.extras import require

FORMATS = ("png", "svg", "pdf")
MARKERS = "osD^vP*X<>hp"


def picture_format(path: str) -> str:
    """Check, before the work, that this picture can be drawn."""
    form = os.path.splitext(path)[1].lower().removeprefix(".")
    if form not in FORMATS:
        raise UsageError(f"--plot takes a file that ends in .png, .svg or .pdf, not {path!r}.")
    require("matplotlib", "plot", "--plot")
    return form


def grid_picture(cells: Sequence[Cell], baseline: str, title: str, form: str) -> bytes:
    """The papers' panels against k. The shade is one standard deviation."""
    figure = _figure(title, (11, 7.5))
    quality = quality_of(cells)
    panels = {quality: quality}
    if any(RELATIVES[quality] in cell.measures for cell in cells):
        label = f"loss as a multiple of {baseline}'s" if quality == "loss" else f"value / {baseline}"
        panels = {RELATIVES[quality]: label}
    costs = {"queries": "queries", "rounds": "adaptive rounds", "seconds": "seconds"}
    if any(cell.measures["polish_queries"].mean for cell in cells if cell.measures):
        costs.update(queries="queries, with polish", rounds="adaptive rounds, without polish")
    panels.update(costs)
    for axes, (measure, label) in zip(figure.subplots(2, 2).flat, panels.items(), strict=True):
        _draw_measure(axes, cells, measure, logarithmic=measure in costs)
        axes.set(xlabel="k", ylabel=label)
        axes.grid(alpha=0.25)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )
    return _saved(figure, form)


def _draw_measure(axes: Any, cells: Sequence[Cell], measure: str, logarithmic: bool) -> None:
    algorithms = list(dict.fromkeys(cell.algorithm for cell in cells))
    sizes = sorted({cell.k for cell in cells})
    for at, algorithm in enumerate(algorithms):
        points = [
            (cell.k, *cell.measures[measure])
            for cell in cells
            if cell.algorithm == algorithm and measure in cell.measures
        ]
        k, mean, deviation = np.array(sorted(points), float).reshape(-1, 3).T
        if logarithmic:
            mean = np.where(mean > 0, mean, np.nan)
        style = {
            "color": f"C{at % 10}",
            "marker": MARKERS[at % len(MARKERS)],
            "ls": ["-", "--", ":"][at // 10 % 3],
        }
        axes.plot(k, mean, label=algorithm, markersize=5, linewidth=1.4, **style)
        lower = np.maximum(mean - deviation, mean / 10 if logarithmic else -np.inf)
        axes.fill_between(k, lower, mean + deviation, color=style["color"], alpha=0.18, linewidth=0)
    if logarithmic and any(np.isfinite(line.get_ydata()).any() for line in axes.lines):
        axes.set_yscale("log")
    if sizes and sizes[-1] >= 10 * sizes[0] > 0:
        axes.set_xscale("log")
        # Labels such as 3 × 10¹ would run into each other.
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.get_major_locator().set_params(subs=(1, 2, 5) if sizes[-1] <= 100 * sizes[0] else (1,))
        axes.tick_params("x", which="minor", labelbottom=False)


def ranking_picture(result: Result, title: str, form: str, places: Map | None = None) -> bytes:
    """Loss or value against rank, and below it each item's share. A map of the places goes beside them."""
    if places is None:
        figure = _figure(title, (7.5, 6))
        above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
        _draw_ranking(above, below, result)
        return _saved(figure, form)
    places = flattened(places)
    width = float(np.clip(5.6 * proportion(places) + 1, 7, 11))
    figure = _figure(title, (width + 4.5, 7))
    panels = figure.subplot_mosaic("ma;mb", width_ratios=[width, 4], height_ratios=[2, 1])
    panels["b"].sharex(panels["a"])
    panels["a"].tick_params(labelbottom=False)
    draw_map(panels["m"], places)
    _draw_ranking(panels["a"], panels["b"], result)
    return _saved(figure, form)


def _draw_ranking(above: Any, below: Any, result: Result) -> None:
    """Where the curve flattens is a good k."""
    if result.judged_by == "value":
        first_rank = 0
        curve = np.array(result.values(), float)
        steps = np.array(result.gains, float)
        bound = result.upper_bound
        labels = ("value", "gain")
        corner = "lower right"
    else:
        first_rank = 1
        curve = np.array(result.losses(), float)
        steps = np.array(result.falls(), float)
        if len(steps) and np.isnan(steps[0]):
            steps = steps[1:]
        elif len(steps):
            first_rank, curve = 0, np.insert(curve, 0, curve[0] + steps[0])
        curve[np.isinf(curve)] = np.nan
        bound = result.loss_bound
        labels = ("loss", "fall in loss")
        corner = "upper right"
    ranks = first_rank + np.arange(len(curve))
    marker = "o" if len(curve) <= 60 else None
    above.plot(ranks, curve, marker=marker, markersize=4, label="the first items chosen")
    if bound is not None:
        caveat = ", at 99.9% confidence" * (result.bound_kind == "statistical")
        sets = f"set of {result.k:,}" if result.cost is None and not result.group_counts else "allowed set"
        above.axhline(bound, color="C3", ls="--", label=f"no {sets} beats this{caveat}")
    above.set_ylabel(labels[0])
    above.legend(loc=corner)
    below.plot(ranks[1:], steps, color="C2", marker=marker, markersize=3)
    below.set(xlabel="rank", ylabel=labels[1])
    below.xaxis.get_major_locator().set_params(integer=True)
    for axes in above, below:
        axes.grid(alpha=0.25)


def _figure(title: str, size: tuple[float, float]) -> Any:
    figure = require("matplotlib.figure", "plot", "--plot").Figure(size, layout="constrained")
    # A file's name is the user's text, and $ in it starts no formula.
    figure.suptitle(title, parse_math=False, usetex=False)
    return figure


def _saved(figure: Any, form: str) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(picture, format=form, dpi=100)
    return picture.getvalue()
