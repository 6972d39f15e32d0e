"""A grid's runs as a table for people, and as CSV."""

from collections import Counter
from collections.abc import Sequence

from submax.bench.cells import RELATIVES, Cell, Spread, baseline_means, measured, quality_of
from submax.bench.grid import Record
from submax.cli.formats import csv_text

COSTS = ("queries", "rounds", "seconds")
CSV_COLUMNS = (
    *("objective", "algorithm", "k", "seed", "value", "relative", *COSTS, "multilinear_calls"),
    *("status", "error", "polish_queries", "loss", "relative_loss", "epsilon"),
)
FOOTNOTES = {
    "multilinear_calls": "also {:,.0f} multilinear calls.",
    "polish_queries": "polish took {:,.0f} of the queries. Its rounds are not counted.",
}


def runs_csv(records: list[Record], baseline: str) -> str:
    references = baseline_means(records, baseline)
    runs = [{**record.get("parameters", {}), **record, **measured(record, references)} for record in records]
    return csv_text(list(CSV_COLUMNS), [[run.get(name) for name in CSV_COLUMNS] for run in runs])


def table_of(cells: Sequence[Cell], baseline: str, to_file: bool) -> str:
    from rich.text import Text

    from submax.cli.rendering import plain_table, rendered

    quality = quality_of(cells)
    measures = (quality, RELATIVES[quality], *COSTS)
    headings = (quality, "relative", *COSTS)
    table = plain_table("k", "algorithm", *headings, right=("k", *headings))
    table.collapse_padding = True
    marks = []
    for at, cell in enumerate(cells):
        first = at == 0 or cells[at - 1].k != cell.k
        figures = [_figure(name, cell.measures[name]) if name in cell.measures else "" for name in measures]
        if cell.unfinished:
            counts = Counter(record["status"] for record in cell.unfinished)
            how = ", ".join(f"{status} in {count} of {cell.runs} runs" for status, count in counts.items())
            marks.append(
                Text(f"! {cell.algorithm}, k = {cell.k:,}: {how}. Such runs are not in the means.", "yellow")
            )
            figures[0] = figures[0] or next(iter(counts))
        name = cell.algorithm + " !" * bool(cell.unfinished)
        table.add_row(f"{cell.k:,}" * first, name, *figures, style="yellow" if cell.unfinished else None)
    for measure, footnote in FOOTNOTES.items():
        for cell in cells:
            if (spread := cell.measures.get(measure)) and spread.mean:
                marks.append(Text(f"{cell.algorithm}, k = {cell.k:,}: {footnote.format(spread.mean)}", "dim"))
    meaning = f"the value as a share of {baseline}'s"
    if quality == "loss":
        meaning = f"the loss as a multiple of {baseline}'s; less is better"
    legend = Text(f"Mean ± standard deviation. Relative: {meaning}.", "dim")
    return rendered([table, "", legend, *marks], to_file, least_width=140)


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
