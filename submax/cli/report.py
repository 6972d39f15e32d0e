"""`submax report`."""

from typing import Any

import click

from submax.bench.cells import baseline_among
from submax.bench.grid_plots import check_panels
from submax.bench.results import current, problem_of, read_records, variant_of
from submax.cli import options
from submax.cli.comparison.reporting import Report, report_flags, sum_up_failures
from submax.cli.files import check_outputs
from submax.cli.guidance.command import SectionedCommand
from submax.errors import InputError, unknown_name


@click.command(cls=SectionedCommand)
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=options.FILE)
@click.option(
    "--alg",
    metavar="NAME,...",
    callback=options.comma_list(str, "atg,ast"),
    help="Only these rows, in this order. [all]",
)
@report_flags
def report(paths: tuple[str, ...], alg: list[str] | None, **flags: Any) -> None:
    """Make tables and plots from the results of bench, without any run.

    \b
    Example:
      submax report runs.jsonl -o table.tex --plot figure.pdf
    """
    wanted = Report.taken_from(flags)
    check_outputs([wanted.output, wanted.plot], paths)
    records = current(record for path in paths for record in read_records(path))
    if not records:
        raise InputError(f"{paths[0]} has no runs yet. Make some with submax bench --results.")
    names = list(dict.fromkeys(map(variant_of, records)))
    for name in alg or ():
        if name not in names:
            raise unknown_name("algorithm in these results", name, names)
    names = alg or names
    baseline = baseline_among(records, wanted.baseline) if wanted.baseline else names[0]
    names += [baseline] * (baseline not in names)
    problems = list(dict.fromkeys(map(problem_of, records)))
    records = [record for record in records if variant_of(record) in names]
    records.sort(
        key=lambda each: (
            problems.index(problem_of(each)),
            each["k"],
            names.index(variant_of(each)),
            each.get("jobs") or 0,
            each["seed"],
        )
    )
    has_workers = len({record.get("jobs") for record in records}) > 1
    check_panels(wanted.panels or (), any(record.get("trace") for record in records), has_workers)
    wanted.write(records, baseline)
    sum_up_failures(records)
