"""Pictures of a comparison. Lines differ by dashes and markers too, so that they read in grey."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from submax.bench.cells import RELATIVES, Cell, quality_of
from submax.bench.plots import new_figure, saved
from submax.errors import UsageError
from submax.support.arrays import Floats
from submax.support.extras import require
from submax.support.text import printable

USUAL_PANELS = ("value", "queries", "rounds", "seconds")
TRACE_PANELS = ("value-by-round", "value-by-query")
SPEED_UP = "speed-up"
PANELS = (*USUAL_PANELS, *TRACE_PANELS, SPEED_UP)
MARKERS = "osD^vP*X<>hp"
DASHES = ("-", "--", ":", "-.", (0, (5, 1.5, 1, 1.5, 1, 1.5)))
COLUMN_INCHES = 3.4
SCREEN_INCHES = 11
LEAST_PANEL_INCHES = 1.65
LETTER_INCHES = 0.0078  # for each point of the font's size


class Line(NamedTuple):
    """The band is one standard deviation."""

    algorithm: str
    x: Floats
    mean: Floats
    deviation: Floats


class Panel(NamedTuple):
    lines: list[Line]
    x_label: str
    y_label: str
    is_cost: bool = False
    is_steps: bool = False


def grid_picture(
    cells: Sequence[Cell],
    baseline: str,
    title: str,
    form: str,
    panels: Sequence[str] | None = None,
    width: float | None = None,
) -> bytes:
    """A vector picture is one column wide by default, and has no title, since a caption will do that."""
    width = width or (SCREEN_INCHES if form == "png" else COLUMN_INCHES)
    problems = list(dict.fromkeys(cell.problem for cell in cells))
    drawn = [
        (problem, _panel(name, [cell for cell in cells if cell.problem == problem], baseline))
        for name in panels or _usual_panels(cells)
        for problem in problems
    ]
    columns = min(max(len(problems), 2), len(drawn), max(int(width / LEAST_PANEL_INCHES), 1))
    rows = -(-len(drawn) // columns)
    algorithms = list(dict.fromkeys(cell.algorithm for cell in cells))
    font = 7 if width < 8 else 10
    entry_inches = (max(map(len, algorithms)) + 8) * font * LETTER_INCHES
    legend_columns = int(np.clip(width / entry_inches, 1, 5))
    legend_inches = -(-len(algorithms) // legend_columns) * font / 45
    height = rows * min(0.85 * width / columns, 3.5) + legend_inches + 0.1
    with require("matplotlib", "plot", "--plot").rc_context(_style(font)):
        figure = new_figure(title if form == "png" else "", (width, height))
        for at, (problem, panel) in enumerate(drawn, 1):
            axes = figure.add_subplot(rows, columns, at)
            _draw(axes, panel, algorithms)
            if len(problems) > 1:
                # matplotlib's own wrapping would take a $ for the start of a formula.
                letters = int(width / columns / (font * LETTER_INCHES))
                axes.set_title(textwrap.fill(printable(problem), max(letters, 10)))
        line = require("matplotlib.lines", "plot", "--plot").Line2D
        handles = [line([], [], **_look(at)) for at in range(len(algorithms))]
        labels = list(map(printable, algorithms))
        figure.legend(handles, labels, loc="outside lower center", ncols=legend_columns, frameon=False)
        _keep_as_text(figure)
        return saved(figure, form)


def _style(font: float) -> dict[str, Any]:
    scale = font / 10
    return {
        **{"font.size": font, "axes.titlesize": font, "legend.handlelength": 3, "legend.columnspacing": 1},
        **{"lines.linewidth": 1.4 * scale, "lines.markersize": 5 * scale**1.5, "axes.linewidth": 0.8 * scale},
    }


def _keep_as_text(figure: Any) -> None:
    """A $ in a user's name starts no formula."""
    titles = [each for axes in figure.axes for each in (axes.title, axes.yaxis.label)]
    for text in [*figure.legends[0].get_texts(), *titles]:
        text.set(parse_math=False, usetex=False)


def _usual_panels(cells: Sequence[Cell]) -> list[str]:
    has_traces = any(cell.traces for cell in cells)
    has_workers = len({cell.jobs for cell in cells}) > 1
    return [*USUAL_PANELS, *TRACE_PANELS * has_traces, *[SPEED_UP] * has_workers]


def check_panels(panels: Sequence[str], has_traces: bool, has_workers: bool) -> None:
    if not has_traces and set(panels) & set(TRACE_PANELS):
        raise UsageError("The panels of value by round or query need traces. Run bench with --trace.")
    if not has_workers and SPEED_UP in panels:
        raise UsageError("The panel of speed-up needs several numbers of workers. Run bench with -j 1,2.")


def _panel(name: str, cells: Sequence[Cell], baseline: str) -> Panel:
    """Against k with the most workers, or else at the largest k."""
    largest = max(cell.k for cell in cells)
    if name == SPEED_UP:
        return Panel(
            list(_speed_ups([cell for cell in cells if cell.k == largest])),
            "workers",
            f"speed-up, k = {largest:,}",
        )
    most_jobs = {
        cell.algorithm: max(each.jobs or 0 for each in cells if each.algorithm == cell.algorithm)
        for cell in cells
    }
    cells = [cell for cell in cells if (cell.jobs or 0) == most_jobs[cell.algorithm]]
    if name in TRACE_PANELS:
        key, label = ("round", "adaptive rounds") if name == "value-by-round" else ("queries", "queries")
        lines = [_mean_trace(cell, key) for cell in cells if cell.k == largest and cell.traces]
        return Panel(lines, label, f"value, k = {largest:,}", is_steps=True)
    measure, label = _measure_of(name, cells, baseline)
    lines = list(_lines(cells, measure, lambda cell: cell.k))
    return Panel(lines, "k", label, is_cost=name != "value")


def _measure_of(name: str, cells: Sequence[Cell], baseline: str) -> tuple[str, str]:
    if name == "value":
        quality = quality_of(cells)
        is_compared = len({cell.algorithm for cell in cells}) > 1
        if is_compared and any(RELATIVES[quality] in cell.measures for cell in cells):
            return RELATIVES[quality], f"{quality} / {printable(baseline)}"
        return quality, quality
    labels = {"queries": "queries", "rounds": "adaptive rounds", "seconds": "seconds"}
    if any(cell.measures["polish_queries"].mean for cell in cells if cell.measures):
        labels.update(queries="queries, with polish", rounds="rounds, without polish")
    return name, labels[name]


def _lines(cells: Sequence[Cell], measure: str, x_of: Callable[[Cell], float]) -> Iterator[Line]:
    for algorithm in dict.fromkeys(cell.algorithm for cell in cells):
        own = [cell for cell in cells if cell.algorithm == algorithm and measure in cell.measures]
        points = sorted((x_of(cell), *cell.measures[measure]) for cell in own)
        yield Line(algorithm, *np.array(points, float).reshape(-1, 3).T)


def _speed_ups(cells: Sequence[Cell]) -> Iterator[Line]:
    """Over the time with the fewest workers."""
    for algorithm, jobs, seconds, deviation in _lines(cells, "seconds", lambda cell: cell.jobs or 1):
        ratios = seconds[:1] / seconds
        yield Line(algorithm, jobs, ratios, ratios * deviation / seconds)


def _mean_trace(cell: Cell, key: str) -> Line:
    """Each run keeps its last value. The line starts once all have one."""
    runs = [np.array([(each[key], each["value"]) for each in trace], float).T for trace in cell.traces]
    x = np.unique(np.concatenate([steps for steps, _ in runs]))
    x = x[x >= max(steps[0] for steps, _ in runs)]
    values = np.array([own[np.searchsorted(steps, x, "right") - 1] for steps, own in runs])
    return Line(cell.algorithm, x, values.mean(0), values.std(0, ddof=min(len(runs) - 1, 1)))


def _look(number: int) -> dict[str, Any]:
    return {
        "color": f"C{number % 10}",
        "marker": MARKERS[number % len(MARKERS)],
        "ls": DASHES[number % len(DASHES)],
    }


def _draw(axes: Any, panel: Panel, algorithms: list[str]) -> None:
    for algorithm, x, mean, deviation in panel.lines:
        look = _look(algorithms.index(algorithm))
        mean = np.where(mean > 0, mean, np.nan) if panel.is_cost else mean
        lower = np.maximum(mean - deviation, mean / 10 if panel.is_cost else -np.inf)
        band = {"color": look["color"], "alpha": 0.18, "linewidth": 0}
        if panel.is_steps:
            x = np.maximum(x, 1)
            look.update(drawstyle="steps-post", markevery=[len(x) - 1])
            band["step"] = "post"
        axes.plot(x, mean, **look)
        axes.fill_between(x, lower, mean + deviation, **band)
    if panel.is_cost and any(np.isfinite(line.get_ydata()).any() for line in axes.lines):
        axes.set_yscale("log")
    all_x = np.concatenate([np.zeros(0), *(line.get_xdata() for line in axes.lines)])
    if len(all_x) and all_x.max() >= 10 * all_x.min() > 0:
        axes.set_xscale("log")
        # Labels such as 3 × 10¹ would run into each other.
        axes.tick_params("x", which="minor", labelbottom=False)
    else:
        axes.xaxis.get_major_locator().set_params(integer=True, nbins=4)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.grid(alpha=0.25)
