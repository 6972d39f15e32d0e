"""The tables and pictures of a comparison, which `bench` and `report` share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import click

from submax.bench.cells import baseline_among, cells
from submax.bench.grid import Record
from submax.bench.grid_plots import PANELS, grid_picture
from submax.bench.plots import picture_format
from submax.cli import options
from submax.cli.comparison.paper_tables import latex_table, markdown_table
from submax.cli.comparison.tables import layout_of, runs_csv, table_of
from submax.cli.files import Outputs, check_text_name, is_file
from submax.cli.formats import chosen_format, json_line
from submax.cli.options import comma_list, option
from submax.cli.text import printable, say
from submax.errors import UsageError
from submax.support.validation import one_of

FORMATS = ("json", "csv", "tex", "md")
MOST_LISTED_FAILURES = 5

report_flags = options.together(
    click.option(
        "--baseline", metavar="NAME", help="Values or losses are relative to this algorithm's. [the first]"
    ),
    option("Output", "--json", is_flag=True, help="One JSON object a run."),
    option("Output", "--csv", is_flag=True, help="One row a run."),
    option("Output", "--latex", "tex", is_flag=True, help="A table for booktabs, as -o FILE.tex gives."),
    option("Output", "--markdown", "md", is_flag=True, help="A table in Markdown, as -o FILE.md gives."),
    option(
        "Output", "--plot", type=options.FILE, metavar="FILE", help="Draw the measures: .pdf, .svg or .png."
    ),
    option(
        "Output",
        "--panels",
        metavar="NAME,...",
        callback=comma_list(str, "value,rounds"),
        help=f"Of the plot, for each input: {', '.join(PANELS)}. [all that have data]",
    ),
    option(
        "Output",
        "--width",
        type=click.FloatRange(1.5, 40),
        metavar="INCHES",
        help="Of the plot. [3.4, one column; for .png 11]",
    ),
    options.output,
)


class Report(NamedTuple):
    baseline: str | None
    form: str
    output: str | None
    plot: str | None
    panels: list[str] | None
    width: float | None

    @classmethod
    def taken_from(cls, flags: dict[str, Any]) -> "Report":
        """Remove its flags, and check them."""
        output = flags.pop("output")
        check_text_name(output)
        form = chosen_format([name for name in FORMATS if flags.pop(name)], output, FORMATS)
        report = cls(flags.pop("baseline"), form, output, *map(flags.pop, ("plot", "panels", "width")))
        if report.plot:
            picture_format(report.plot)
        elif report.panels or report.width:
            raise UsageError("--panels and --width shape the plot. Pass --plot FILE too.")
        for name in report.panels or ():
            one_of("panel", name, PANELS)
        return report

    @property
    def is_streamed(self) -> bool:
        return self.form == "json" and not is_file(self.output)

    def write(self, records: list[Record], baseline: str | None = None, with_text: bool = True) -> None:
        baseline = baseline or baseline_among(records, self.baseline)
        with Outputs() as outputs:
            if with_text:
                text = self._text(records, baseline)
                outputs.write(self.output, text, instead=text)
            if self.plot:
                found = cells(records, baseline)
                form = picture_format(self.plot)
                title = _title(records, [cell.problem for cell in found])
                outputs.write(self.plot, grid_picture(found, baseline, title, form, self.panels, self.width))

    def _text(self, records: list[Record], baseline: str) -> str:
        if self.form == "json":
            return "".join(map(json_line, records))
        if self.form == "csv":
            return runs_csv(records, baseline)
        if self.form == "summary":
            return table_of(cells(records, baseline), baseline, is_file(self.output))
        return (latex_table if self.form == "tex" else markdown_table)(
            layout_of(cells(records, baseline), baseline)
        )


def _title(records: Sequence[Record], problems: Sequence[str]) -> str:
    objectives = ", ".join(dict.fromkeys(record["objective"] for record in records))
    if len(set(problems)) > 1:
        return printable(objectives)
    return printable(f"{objectives} on {problems[0]}, n = {records[0].get('n', 0):,}")


def sum_up_failures(records: Sequence[Record]) -> None:
    failed = [record for record in records if record["status"] == "failed"]
    kinds = {(each.get("variant"), each.get("error")): each for each in reversed(failed)}
    for each in list(kinds.values())[::-1][:MOST_LISTED_FAILURES]:
        say("Warning", failure_text(each))
    if failed:
        say("Warning", f"{len(failed):,} of {len(records):,} runs failed.")


def failure_text(record: Record) -> str:
    return (
        f"{record.get('variant') or record['algorithm']} failed at k = {record['k']}: {record.get('error')}"
    )
