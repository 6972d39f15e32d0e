"""`submax solve`."""

from dataclasses import replace
from time import perf_counter
from typing import Any, cast

import click

from submax.algorithms.registry import ALGORITHMS
from submax.cli import options
from submax.cli.files import check_outputs, check_text_name, input_paths
from submax.cli.formats import chosen_format, picture_title
from submax.cli.guidance.command import SectionedCommand
from submax.cli.inputs import Notices, TimeLimit, load_inputs
from submax.cli.limits.flags import limit_flags, limits_size, take_limits, take_targets, target_flags
from submax.cli.options import Size, option
from submax.cli.progress import StatusLine
from submax.cli.streams import divert_prints
from submax.cli.writing.assignments import assignment_writer, assignments_option, check_assignments
from submax.cli.writing.geojson import is_geojson
from submax.cli.writing.results import ResultFiles
from submax.cli.writing.rows import CompanionFile, row_writer, rows_from_option
from submax.errors import SubmaxError, UsageError
from submax.objectives.protocols import InShards, input_positions
from submax.result import Interrupted, Result
from submax.solve.choice import Choice
from submax.solve.curve import curve, refuse_target
from submax.solve.forecast import forecast
from submax.solve.pipeline import maximize
from submax.solve.target.target import Target
from submax.solve.tasks import size_of, task_of
from submax.support.cores import using

FORMATS = ("json", "ids", "csv")


@click.command(cls=SectionedCommand)
@options.objective_name
@click.option(
    "-k",
    callback=options.one_or_more_sizes,
    metavar="N|P%|LIST",
    help="The most items to choose; 1-20 or 5,10,20 solves for each. Optional with a budget, quotas or a "
    "target.",
)
@click.option(
    "--alg",
    default="auto",
    metavar="NAME",
    shell_complete=options.completing(ALGORITHMS),
    help="Such as lazy-greedy, fast or atg; see submax list. Or your own FILE.py:function. [auto]",
)
@click.option(
    "--seed", default=0, type=click.IntRange(0), metavar="N", help="The algorithm's randomness. [0]"
)
@options.jobs
@options.constraints
@click.option("--fill", is_flag=True, help="Go on to exactly k items although no gain is left.")
@click.option("--polish/--no-polish", default=None, help="Local search after the algorithm. [for auto]")
@options.no_bound
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Stop by then, and use that time to improve the set and the bound.",
)
@option("Output", "--json", is_flag=True, help="One JSON object.")
@option("Output", "--ids", is_flag=True, help="One id a line.")
@option("Output", "--csv", is_flag=True, help="Rank, id, gain, value so far and any title.")
@option(
    "Output", "--plot", type=options.FILE, metavar="FILE", help="Draw value against rank or k, and places."
)
@option(
    "Output", "--rows", type=options.FILE, metavar="FILE", help="Write a table's chosen rows as they stood."
)
@rows_from_option
@assignments_option
@options.trace
@options.output
@options.quiet
@limit_flags
@target_flags("Choose the fewest, or cheapest, items that reach this value, or this share of all items'.")
@options.epsilon
@options.algorithm_flags
@options.worker_flags
@option(
    options.U,
    "--cache",
    type=options.FILE,
    metavar="FILE",
    help="Record evaluations here, and resume from them.",
)
@option(options.U, "--no-cache-check", is_flag=True, help="Trust the cache of a noisy function.")
@option(
    options.U, "--max-evaluations", type=int, metavar="N", help="Stop after this many, with the best set."
)
@options.objective_flags
def solve(
    path: str,
    objective: str,
    k: Size | list[Size] | None,
    alg: str,
    seed: int,
    jobs: int | None,
    include: str | None,
    exclude: str | None,
    fill: bool,
    polish: bool | None,
    no_bound: bool,
    no_lazy: bool,
    trace: bool,
    no_cache_check: bool,
    time_limit: float | None,
    plot: str | None,
    rows: str | None,
    rows_from: str | None,
    assignments: str | None,
    output: str | None,
    quiet: bool,
    **flags: Any,
) -> None:
    """Choose the best k items of FILE, or of standard input for -.

    \b
    Examples:
      submax solve --objective facility-location -k 100 embeddings.npy
      submax solve --objective cascade -k 50 --json graph.txt.gz
      submax solve --objective max-cover --target 95% graph.txt

    With --objective NAME, --help shows only the flags that apply.
    """
    started = perf_counter()
    form = chosen_format([name for name in FORMATS if flags.pop(name)], output)
    check_text_name(None if form == "npy" else output)
    resources = {name: flags.pop(name) for name in ("backend", "scheduler", "cache", "max_evaluations")}
    limits = take_limits(flags)
    targets = take_targets(flags)
    target = Target.asked(*targets.values())
    is_by_radius = objective == "max-min" and flags["radius"] is not None
    if k is None and target is None and not limits_size(limits) and not is_by_radius:
        raise UsageError("Missing option '-k'. Pass it, or --budget, --per-group, --quotas or --target.")
    settings, flags = options.split_flags(flags)
    if own_files := options.algorithm_files([alg]):
        divert_prints()
    choice = Choice.of(alg)
    choice.settings(settings)
    check_assignments(assignments, objective, flags)
    is_curve = isinstance(k, list)
    asked_sizes = k if isinstance(k, list) else [k]
    _check_output_flags(is_curve, form, rows, rows_from, assignments)
    if is_curve:
        refuse_target(targets)
    inputs = [path, rows_from, *own_files, include, exclude, *input_paths(objective, flags, limits)]
    check_outputs([output, plot, rows, assignments, resources["cache"]], inputs)
    if plot:
        from submax.bench.plots import picture_format

        picture_format(plot)

    notices = Notices(quiet)
    limit = TimeLimit(time_limit)
    function, (included,), excluded, constraints = load_inputs(
        objective, path, flags, notices, include, exclude=exclude, limit=limit, limits=limits
    )
    if form == "npy":
        input_positions(function, [])
    companion = CompanionFile.named(rows_from, flags, notices)
    writers = {rows: row_writer(function, rows, companion)} if rows else {}
    if assignments:
        writers[assignments] = assignment_writer(function, assignments, companion, resources["scheduler"])
    sizes = [size_of(each, function.labels) for each in asked_sizes]
    if target is None and not isinstance(function, InShards):
        with using(jobs):
            largest = max(sizes, key=lambda size: size or 0)
            task = task_of(function, largest, included, excluded, constraints=constraints)
            notices.add(forecast(task, choice.algorithm, time_limit))
    read = perf_counter() - started
    try:
        with StatusLine("solving", quiet) as status:
            keywords = dict(
                seed=seed,
                jobs=jobs,
                include=included,
                exclude=excluded,
                fill=fill,
                polish=polish,
                bound=not no_bound,
                time_limit=limit.left,
                lazy=not no_lazy,
                trace=bool(trace),
                progress=status.show if is_curve else notices.forecaster(choice.name, status.show),
                cache_check=not no_cache_check,
                **constraints._asdict(),
                **targets,
                **resources,
                **settings,
            )
            if is_curve:
                found = curve(function, cast(list[int], sizes), choice, **keywords)
            else:
                found = [maximize(function, sizes[0], choice, **keywords)]
        is_interrupted = False
    except Interrupted as interrupted:
        found = interrupted.results
        is_interrupted = True
    seconds = {"read": read, "total": perf_counter() - started}
    found = _with_command_facts(found, notices, seconds, time_limit)
    files = ResultFiles(form, output, plot, picture_title(function.name, found[-1].n, path))
    with using(jobs):
        if is_curve:
            files.write_curve(found)
        else:
            files.write_one(found[0], function, writers)
    if is_interrupted:
        raise KeyboardInterrupt
    if found[-1].stop_reason == "cache failed":
        raise SubmaxError(
            f"{resources['cache']}: a write failed, so the run ended with the best set so far. "
            "Check the disk, and run again to resume."
        )


def _check_output_flags(
    is_curve: bool, form: str, rows: str | None, rows_from: str | None, assignments: str | None
) -> None:
    if rows == assignments == "-":
        raise UsageError("--rows and --assignments cannot share standard output. Name a file for one.")
    if is_curve and (rows or assignments or form in ("ids", "npy")):
        raise UsageError(
            "--rows, --assignments, --ids and .npy files are for one set. Pass one k, or --json or --csv."
        )
    if rows_from and not (rows or is_geojson(assignments)):
        raise UsageError("--rows-from says where --rows takes them from. Pass --rows FILE too.")


def _with_command_facts(
    found: list[Result], notices: Notices, seconds: dict[str, float], time_limit: float | None
) -> list[Result]:
    """With the command's own notices, times and limit."""
    earlier = list(notices.all)
    told = []
    for result in found:
        notices.add(result.notices)
        if time_limit is not None:
            result.parameters["time_limit"] = time_limit
        own = list(dict.fromkeys(earlier + result.notices))
        told.append(replace(result, seconds=result.seconds | seconds, notices=own))
    return told
