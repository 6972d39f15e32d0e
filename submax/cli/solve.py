"""`submax solve`."""

import sys
from dataclasses import replace
from time import perf_counter
from typing import Any

import click

from submax.algorithms.registry import ALGORITHMS
from submax.cli import options
from submax.cli.files import check_outputs, write_output
from submax.cli.formats import csv_text, id_lines, json_line, ranking
from submax.cli.inputs import Notices, ids_in
from submax.cli.options import SectionedCommand, option
from submax.cli.progress import StatusLine
from submax.errors import UsageError
from submax.loading import load_objective
from submax.result import Interrupted, Result
from submax.solve import maximize

FORMATS = ("json", "ids", "csv")


@click.command(cls=SectionedCommand)
@options.objective_name
@click.option("-k", required=True, type=click.IntRange(0), metavar="N", help="The most items to choose.")
@click.option(
    "--alg",
    default="auto",
    metavar="NAME",
    shell_complete=options.completing(ALGORITHMS),
    help=f"One of {', '.join(ALGORITHMS)}. [auto]",
)
@click.option(
    "--seed", default=0, type=click.IntRange(0), metavar="N", help="The algorithm's randomness. [0]"
)
@options.jobs
@options.constraints
@click.option("--fill", is_flag=True, help="Go on to exactly k items although no gain is left.")
@click.option("--no-bound", is_flag=True, help="Skip the proof.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop by then, with the best set so far.")
@option("Output", "--json", is_flag=True, help="One JSON object.")
@option("Output", "--ids", is_flag=True, help="One id a line.")
@option("Output", "--csv", is_flag=True, help="Rank, id, gain and value so far.")
@options.output
@options.quiet
@options.algorithm_flags
@options.objective_flags
def solve(
    path: str,
    objective: str,
    k: int,
    alg: str,
    seed: int,
    jobs: int | None,
    include: str | None,
    exclude: str | None,
    fill: bool,
    no_bound: bool,
    time_limit: float | None,
    output: str | None,
    quiet: bool,
    **flags: Any,
) -> None:
    """Choose the best k items of FILE, or of standard input for -.

    \b
    Examples:
      submax solve --objective maxcut --alg atg -k 100 graph.txt
      submax solve --objective max-cover -k 50 --json graph.txt.gz
    """
    started = perf_counter()
    form = chosen_format([name for name in FORMATS if flags.pop(name)], output)
    settings, flags = options.split_flags(flags)
    ALGORITHMS[alg].settings(alg, settings)
    options.one_standard_input(path, include, exclude)
    check_outputs([output], [path, include, exclude])

    notices = Notices(quiet)
    with StatusLine(f"reading {path}", quiet):
        function = load_objective(objective, path, flags)
    notices.add(function.report.notices)
    included, excluded = ids_in(include, function, notices), ids_in(exclude, function, notices)
    read = perf_counter() - started
    try:
        with StatusLine("solving", quiet) as status:
            result = maximize(
                function,
                k,
                alg,
                seed=seed,
                jobs=jobs,
                include=included,
                exclude=excluded,
                fill=fill,
                bound=not no_bound,
                time_limit=time_limit,
                progress=status.show,
                **settings,
            )
    except Interrupted as interrupted:
        result = interrupted.result
    notices.add(result.notices)
    seconds = {**result.seconds, "read": read, "total": perf_counter() - started}
    write_output(output, formatted(replace(result, seconds=seconds, notices=notices.all), form, output))
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt


def chosen_format(given: list[str], output: str | None) -> str:
    if len(given) > 1:
        raise UsageError(f"--{given[0]} and --{given[1]} ask for different outputs. Pass one of them.")
    by_name = [form for form in ("json", "csv") if (output or "").lower().endswith(f".{form}")]
    return [*given, *by_name, "summary"][0]


def formatted(result: Result, form: str, output: str | None) -> str:
    to_file = output not in (None, "-")
    if form == "json":
        return json_line(result.to_dict())
    if form == "ids":
        return id_lines(result, on_terminal=not to_file and sys.stdout.isatty())
    if form == "csv":
        return csv_text(["rank", "id", "gain", "value"], ranking(result))
    from submax.cli.summary import summary

    return summary(result, to_file)
