"""`solve -k 1-20`: a row for each k."""

import json
from collections.abc import Sequence

from rich.console import RenderableType
from rich.text import Text

from submax.cli.formats import csv_text, json_line
from submax.cli.rendering import facts_table, plain_table, rendered
from submax.cli.summary import (
    OPTIMAL_GAP,
    STATISTICAL,
    describe_input,
    if_assumed,
    percent_above,
    rounded_outwards,
)
from submax.cli.text import number, printable
from submax.data.report import mean_divisor
from submax.result import Result

SHOWN_LETTERS = 26  # of a set's ids
CUT_SHORT = ("interrupted", "time limit", "max evaluations", "cache failed")


def curve_text(results: Sequence[Result], form: str, to_file: bool) -> str:
    if form == "json":
        return "".join(json_line(each.to_dict()) for each in results)
    if form == "csv":
        header = ("k", "size", "value", "upper_bound", "loss", "loss_bound", "gap", "bound_kind")
        return csv_text((*header, "selected", "stop_reason"), map(_cells, results))
    return _summary(results, to_file)


def _cells(result: Result) -> list[object]:
    figures = [
        result.value,
        result.upper_bound,
        result.loss,
        result.loss_bound,
        result.gap,
        result.bound_kind,
    ]
    ids = json.dumps(result.selected, ensure_ascii=False)
    return [result.k, len(result.selected), *figures, ids, result.stop_reason]


def _summary(results: Sequence[Result], to_file: bool) -> str:
    last = results[-1]
    has_loss = last.judged_by == "loss"
    total = mean_divisor(last.objective, last.input, last.n) if has_loss else None
    has_mean = total is not None
    figures = ("loss" if has_loss else "value", *["mean"] * has_mean, "bound", "gap")
    table = plain_table("k", *figures, "chosen", right=("k", *figures))
    for each in results:
        figure, bound = (each.loss or 0, each.loss_bound) if has_loss else (each.value, each.upper_bound)
        cells = [number(figure), *([f"{figure / total:,.6g}"] if total else [])]
        cells.append("" if bound is None else rounded_outwards(bound, -1 if has_loss else 1))
        cells.append(_gap(each))
        table.add_row(f"{each.k:,}" + "!" * (each.stop_reason in CUT_SHORT), *cells, Text(_some_ids(each)))
    seconds = sum(each.seconds["solve"] for each in results)
    facts = {"run": f"{last.objective}, {last.algorithm}, seed {last.seed}; {seconds:.2f} s to solve"}
    parts: list[RenderableType] = [facts_table({**facts, **describe_input(last.input)}), "", table]
    if any(each.bound_kind == "statistical" for each in results):
        parts.append(Text(f"* {STATISTICAL}", "dim"))
    if stops := sorted({each.stop_reason for each in results}.intersection(CUT_SHORT)):
        parts.append(Text(f"! stopped: {', '.join(stops)}", "dim"))
    if last.assumes and any(each.gap is not None for each in results):
        parts.append(Text(f"The bounds hold{if_assumed(last.assumes)}.", "dim"))
    parts.append(Text("--csv or --json gives each set whole.", "dim"))
    return rendered(parts, to_file)


def _gap(result: Result) -> str:
    if result.gap is None:
        return ""
    if result.bound_kind == "statistical":
        return f"{percent_above(result.gap)}*"
    return "optimal" if result.gap < OPTIMAL_GAP else percent_above(result.gap)


def _some_ids(result: Result) -> str:
    """Only whole ids, since a part of one could be another."""
    shown: list[str] = []
    for each in result.selected:
        shown.append(printable(each))
        if len(" ".join(shown)) > SHOWN_LETTERS:
            return " ".join([*shown[:-1], "..."])
    return " ".join(shown)
