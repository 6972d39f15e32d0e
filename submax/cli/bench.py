"""`submax bench`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import click

from submax.bench.grid_plots import check_panels
from submax.bench.results import ResultsFile
from submax.bench.variants import variants_of
from submax.cli import options
from submax.cli.comparison.experiment import Experiment
from submax.cli.comparison.reporting import Report, failure_text, report_flags, sum_up_failures
from submax.cli.files import check_outputs, check_text_name, input_paths, write_output
from submax.cli.formats import json_line
from submax.cli.guidance.command import SectionedCommand
from submax.cli.inputs import Notices
from submax.cli.limits.flags import limit_flags, limits_size, take_limits
from submax.cli.options import comma_list, option
from submax.cli.streams import divert_prints
from submax.errors import InputError, SubmaxError, UsageError
from submax.support.cores import core_count
from submax.support.validation import whole_number


@click.command(cls=SectionedCommand)
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=options.FILE)
@options.objective()
@click.option(
    "-k",
    "listed_sizes",
    metavar="N,...",
    callback=options.size_list,
    help="Values, shares such as 10%, or ranges such as 10-100:10. Optional with a budget or quotas.",
)
@click.option(
    "--alg",
    metavar="NAME,...",
    callback=comma_list(str, "atg,ast"),
    help="Such as atg, atg:epsilon=0.2 or your own FILE.py:function. [a set that suits the objective]",
)
@click.option(
    "--repeat", default=3, type=click.IntRange(1), metavar="N", help="Runs, each with its seed. [3]"
)
@click.option("--seed", default=0, type=click.IntRange(0), metavar="N", help="The first run's seed. [0]")
@click.option(
    "-j",
    "--jobs",
    metavar="N,...",
    callback=comma_list(lambda text: whole_number("--jobs", int(text), 1), "1,2,4"),
    help="Numbers of workers, each of which is run. [all cores]",
)
@options.constraints
@options.no_bound
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="For each run; one that needs more is marked."
)
@click.option("--fail-fast", is_flag=True, help="Stop with status 1 at the first run that fails.")
@option(
    "Output",
    "--results",
    type=options.FILE,
    metavar="FILE",
    help="Add a line as each run ends. The same command again runs only what is missing.",
)
@options.trace
@report_flags
@options.quiet
@limit_flags
@option(
    options.A,
    "--epsilon",
    metavar="X,...",
    callback=comma_list(float, "0.05,0.1,0.2"),
    help="Accuracies, each of which is run. [the paper's experimental setting]",
)
@options.algorithm_flags
@options.worker_flags
@options.objective_flags
def bench(
    paths: tuple[str, ...],
    objective: str,
    listed_sizes: list[options.Size] | None,
    alg: list[str] | None,
    repeat: int,
    seed: int,
    jobs: list[int] | None,
    no_bound: bool,
    no_lazy: bool,
    trace: bool,
    fail_fast: bool,
    results: str | None,
    time_limit: float | None,
    quiet: bool,
    backend: str | None,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Compare algorithms on each FILE: value or loss, queries, rounds and time.

    \b
    Example:
      submax bench --objective maxcut --alg atg,ast,pig -k 10,100 graph.txt
    """
    report = Report.taken_from(flags)
    id_files = {name: flags.pop(name) for name in ("include", "exclude")}
    limits = take_limits(flags)
    sizes = listed_sizes or []
    _check_limits(sizes, limits)
    settings, flags = options.split_flags(flags)
    if scheduler and jobs and len(jobs) > 1:
        raise UsageError("On a cluster each run has one core. Leave out the list for -j, or --scheduler.")
    jobs = [1] if scheduler else list(dict.fromkeys(jobs or [core_count()]))
    check_panels(report.panels or (), bool(trace), len(jobs) > 1)
    also = [report.baseline] if report.baseline else []
    own_files = options.algorithm_files([*(alg or ()), *also])
    if own_files:
        divert_prints()
    variants = variants_of([*(alg or ()), *also], settings if alg else {})
    check_text_name(results)
    inputs = [*paths, *own_files, *id_files.values(), *input_paths(objective, flags, limits)]
    check_outputs([report.output, report.plot, results], inputs)
    _check_files(paths, results)

    notices = Notices(quiet)
    experiment = Experiment(
        objective=objective,
        flags=flags,
        limits=limits,
        id_files=id_files,
        algorithms=alg or (),
        also=also,
        settings=settings,
        sizes=sizes,
        seeds=range(seed, seed + repeat),
        jobs=jobs,
        options={"time_limit": time_limit, "backend": backend, "lazy": not no_lazy, "trace": bool(trace)},
        bound=(report.form == "json" or results is not None) and not no_bound,
        scheduler=scheduler,
        results=ResultsFile(results) if results else None,
        notices=notices,
        variants=variants if alg else {},
    )
    try:
        for record in experiment.run(list(dict.fromkeys(paths)), is_shown=not report.is_streamed):
            if report.is_streamed:
                write_output(None, json_line(record))
            if fail_fast and record["status"] == "failed":
                raise SubmaxError(failure_text(record))
    finally:
        # After Ctrl-C too, the runs that ended are kept.
        if records := experiment.records:
            notices.add(notice for record in records for notice in record.get("notices", ()))
            baseline = next(
                name for name, each in experiment.variants.items() if report.baseline in (None, each.text)
            )
            report.write(records, baseline, with_text=not report.is_streamed)
    sum_up_failures(records)
    if all(record["status"] == "failed" for record in records):
        raise SubmaxError(f"Every run failed. {records[0]['error']}")


def _check_files(paths: Sequence[str], results: str | None) -> None:
    """A misspelt last input should not show only after hours."""
    for path in paths[1:]:
        if path != "-" and not os.path.exists(path):
            raise InputError(f"{path}: there is no such file. Check the path.")
    if results == "-":
        raise UsageError("--results needs a file, to resume from. For standard output, pass --json.")


def _check_limits(sizes: Sequence[int | str], limits: Mapping[str, Any]) -> None:
    if not sizes and not limits_size(limits):
        raise UsageError("Missing option '-k'. Pass it, or --budget, --per-group or --quotas.")
    if "costs" in limits and "budget" not in limits:
        raise UsageError("--costs alone limits nothing. Pass --budget.")
    if "groups" in limits and not limits.keys() & {"per_group", "quotas"}:
        raise UsageError("--groups alone limits nothing. Pass --per-group or --quotas.")
