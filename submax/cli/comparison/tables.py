"""A grid's runs as a table for people, and as CSV."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from submax.bench.cells import RELATIVES, Cell, Spread, baseline_means, measured, quality_of
from submax.bench.grid import Record
from submax.cli.formats import csv_text
from submax.cli.text import printable

COSTS = ("queries", "rounds", "seconds")
CSV_COLUMNS = (
    *("objective", "algorithm", "k", "seed", "value", "relative", *COSTS, "multilinear_calls"),
    *("status", "error", "polish_queries", "loss", "relative_loss", "epsilon"),
    *("bound_queries", "file", "jobs", "variant"),
)
FOOTNOTES = {
    "multilinear_calls": "also {:,.0f} multilinear calls.",
    "polish_queries": "polish took {:,.0f} of the queries. Its rounds are not counted.",
    "bound_queries": "its bound took {:,.0f} more queries, which are not in the table.",
}


def runs_csv(records: list[Record], baseline: str) -> str:
    references = baseline_means(records, baseline)
    runs = [{**record.get("parameters", {}), **record, **measured(record, references)} for record in records]
    return csv_text(list(CSV_COLUMNS), [[run.get(name) for name in CSV_COLUMNS] for run in runs])


class Layout(NamedTuple):
    """A table in plain text, for any way of showing it."""

    labels: list[str]  # the headings of the columns that say what a row is
    measures: list[str]  # and of those with its figures
    rows: list["Row"]
    legend: str
    warnings: list[str]
    footnotes: list[str]


class Row(NamedTuple):
    labels: list[str]
    figures: list[str]
    is_best: list[bool]  # for each figure, among the rows of this input and k
    opens_block: bool
    is_unfinished: bool


def layout_of(cells: Sequence[Cell], baseline: str) -> Layout:
    qualities = {name: quality_of(list(own)) for name, own in groupby(cells, lambda cell: cell.problem)}
    has_inputs = len(qualities) > 1
    has_jobs = len({cell.jobs for cell in cells}) > 1
    rows = []
    shown = None
    for (problem, k), group in groupby(cells, lambda cell: (cell.problem, cell.k)):
        block = list(group)
        measures = (qualities[problem], RELATIVES[qualities[problem]], *COSTS)
        best = [_best_mean(block, name) for name in measures]
        for cell in block:
            first = cell is block[0]
            labels = [problem * (problem != shown)] * has_inputs
            labels += [f"{k:,}" * first, cell.algorithm + " !" * bool(cell.unfinished)]
            labels += [str(cell.jobs or "")] * has_jobs
            spreads = [cell.measures.get(name) for name in measures]
            figures = [
                _figure(name, each) if each else "" for name, each in zip(measures, spreads, strict=True)
            ]
            if cell.unfinished:
                figures[0] = figures[0] or cell.unfinished[0]["status"]
            is_best = [each is not None and each.mean == top for each, top in zip(spreads, best, strict=True)]
            rows.append(Row(labels, figures, is_best, first, bool(cell.unfinished)))
            shown = problem

    def where(cell: Cell) -> str:
        return (
            f"{cell.problem}, " * has_inputs
            + f"{cell.algorithm}, k = {cell.k:,}"
            + f", -j {cell.jobs}" * has_jobs
        )

    meanings = {
        "value": f"the value as a share of {baseline}'s",
        "loss": f"the loss as a multiple of {baseline}'s; less is better",
    }
    kinds = list(dict.fromkeys(qualities.values()))
    relative = ", or ".join(meanings[kind] for kind in kinds)
    most_runs = max((cell.runs for cell in cells), default=0)
    return Layout(
        labels=[*["input"] * has_inputs, "k", "algorithm", *["workers"] * has_jobs],
        measures=[" or ".join(kinds), "relative", *COSTS],
        rows=rows,
        legend=f"Mean ± standard deviation, of costs in percent. Relative: {relative}.",
        warnings=[
            *(f"! {where(cell)}: {_shortfall(cell)}" for cell in cells if cell.unfinished),
            *(
                f"{where(cell)}: only {cell.runs} of {most_runs} runs."
                for cell in cells
                if cell.runs < most_runs
            ),
        ],
        footnotes=[
            f"{where(cell)}: {footnote.format(spread.mean)}"
            for measure, footnote in FOOTNOTES.items()
            for cell in cells
            if (spread := cell.measures.get(measure)) and spread.mean
        ],
    )


def _best_mean(block: Sequence[Cell], measure: str) -> float | None:
    means = [cell.measures[measure].mean for cell in block if measure in cell.measures]
    return (max if measure in ("value", "relative") else min)(means) if len(means) > 1 else None


def _shortfall(cell: Cell) -> str:
    counts = Counter(record["status"] for record in cell.unfinished)
    how = ", ".join(f"{status} in {count} of {cell.runs} runs" for status, count in counts.items())
    return f"{how}. Such runs are not in the means."


def table_of(cells: Sequence[Cell], baseline: str, to_file: bool) -> str:
    from rich.text import Text

    from submax.cli.rendering import plain_table, rendered

    layout = layout_of(cells, baseline)
    table = plain_table(*layout.labels, *layout.measures, right=("k", "workers", *layout.measures))
    table.collapse_padding = True
    for row in layout.rows:
        texts = (Text(printable(each)) for each in (*row.labels, *row.figures))
        table.add_row(*texts, style="yellow" if row.is_unfinished else None)
    notes = [Text(printable(layout.legend), "dim")]
    notes += [Text(printable(each), "yellow") for each in layout.warnings]
    notes += [Text(printable(each), "dim") for each in layout.footnotes]
    return rendered([table, "", *notes], to_file, least_width=140)


def _figure(measure: str, spread: Spread) -> str:
    mean, deviation = spread
    if measure in RELATIVES.values():
        return f"{mean:.3f}" + f"±{deviation:.3f}".replace("±0.", "±.") * (deviation >= 5e-4)
    if measure in RELATIVES:
        return _short(mean, 5) + f"±{_short(deviation, 2)}" * (deviation > 1e-9 * abs(mean))
    return _short(mean, 3) + (f"±{deviation / mean:.0%}" if deviation > 0.005 * mean else "")


def _short(number: float, digits: int) -> str:
    for size, letter in (1e9, "G"), (1e6, "M"):
        if 1e12 > abs(number) >= size:
            return f"{number / size:.{max(digits, 3)}g}{letter}"
    return f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e6 else f"{number:.{digits}g}"
