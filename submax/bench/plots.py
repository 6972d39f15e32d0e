"""The picture of one result or of a curve, and what all pictures share."""

import io
import os
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from submax.bench.maps import Map, draw_map, flattened, proportion
from submax.data.report import mean_divisor
from submax.errors import UsageError
from submax.result import Result
from submax.support.extras import require

FORMATS = ("png", "svg", "pdf")


def picture_format(path: str) -> str:
    """Check, before the work, that this picture can be drawn."""
    form = os.path.splitext(path)[1].lower().removeprefix(".")
    if form not in FORMATS:
        raise UsageError(f"--plot takes a file that ends in .png, .svg or .pdf, not {path!r}.")
    require("matplotlib", "plot", "--plot")
    return form


def ranking_picture(result: Result, title: str, form: str, places: Map | None = None) -> bytes:
    return saved(ranking_figure(result, title, places), form)


def ranking_figure(result: Result, title: str, places: Map | None = None) -> Any:
    """Loss or value against rank, and below it each item's share. A map of the places goes beside them."""
    if places is None:
        figure = new_figure(title, (7.5, 6))
        above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
        _draw_ranking(above, below, result)
        return figure
    places = flattened(places)
    width = float(np.clip(5.6 * proportion(places) + 1, 7, 11))
    figure = new_figure(title, (width + 4.5, 7))
    panels = figure.subplot_mosaic("ma;mb", width_ratios=[width, 4], height_ratios=[2, 1])
    panels["b"].sharex(panels["a"])
    panels["a"].tick_params(labelbottom=False)
    draw_map(panels["m"], places)
    _draw_ranking(panels["a"], panels["b"], result)
    return figure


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


def curve_picture(results: Sequence[Result], title: str, form: str) -> bytes:
    """The best set for each k lies in the band. Where there are rows to serve, the loss is their mean."""
    last = results[-1]
    sizes = [each.k for each in results]
    if last.judged_by == "loss":
        figures = np.array([(each.loss, each.loss_bound) for each in results], float)
        label = "largest distance"
        if total := mean_divisor(last.objective, last.input, last.n):
            figures /= total
            label = "mean distance"
        label += ", km" * (last.parameters.get("metric") == "haversine")
    else:
        figures = np.array([(each.value, each.upper_bound) for each in results], float)
        label = "value"
    figure = new_figure(title, (7.5, 4.8))
    axes = figure.subplots()
    found, bounds = figures.T
    axes.plot(sizes, found, marker="o" if len(sizes) <= 60 else None, markersize=4, label="the set found")
    if not np.isnan(bounds).all():
        caveat = ", at 99.9% confidence" * any(each.bound_kind == "statistical" for each in results)
        axes.plot(sizes, bounds, color="C3", ls="--", lw=1, label=f"no set beats this{caveat}")
        axes.fill_between(sizes, found, bounds, color="C3", alpha=0.18, linewidth=0)
    axes.set(xlabel="k", ylabel=label)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.25)
    axes.legend()
    return saved(figure, form)


def new_figure(title: str, size: tuple[float, float]) -> Any:
    figure = require("matplotlib.figure", "plot", "--plot").Figure(size, layout="constrained")
    # A file's name is the user's text, and $ in it starts no formula.
    figure.suptitle(title, parse_math=False, usetex=False)
    return figure


def saved(figure: Any, form: str) -> bytes:
    picture = io.BytesIO()
    # Publishers refuse fonts of type 3, which are the default.
    with warnings.catch_warnings(), require("matplotlib", "plot", "--plot").rc_context({"pdf.fonttype": 42}):
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(picture, format=form, dpi=100)
    return picture.getvalue()
