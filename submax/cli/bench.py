"""`submax bench`."""

import re
from collections.abc import Mapping
from time import perf_counter
from typing import Any

import click

from submax.bench.cells import cells
from submax.bench.grid import Grid, Record, Run, algorithm_of, default_algorithms, variants_of
from submax.bench.plots import grid_picture, picture_format
from submax.cli import options
from submax.cli.bench_tables import runs_csv, table_of
from submax.cli.files import check_outputs, check_text_name, input_paths, is_file, write_output, write_result
from submax.cli.formats import chosen_format, json_line, picture_title
from submax.cli.inputs import Notices, load_inputs
from submax.cli.limits.flags import limit_flags, limits_size, take_limits
from submax.cli.options import comma_list, option
from submax.cli.progress import StatusLine
from submax.errors import SubmaxError, UsageError
from submax.objectives.extras import given_members
from submax.objectives.protocols import held
from submax.solve.settings import task_of
from submax.support.cores import using
from submax.support.validation import whole_number

MOST_SIZES = 10_000


def sizes_in(text: str) -> range:
    """One number, or FIRST-LAST or FIRST:LAST with both ends, perhaps with :STEP."""
    if (found := re.fullmatch(r"(\d+)[-:](\d+)(?::(\d+))?", text)) is None:
        return range(size := whole_number("k", int(text)), size + 1)
    first, last, step = (int(each or 1) for each in found.groups())
    if not (step and 0 <= last - first < MOST_SIZES * step):
        raise ValueError(text)
    return range(first, last + 1, step)


@click.command(cls=options.SectionedCommand)
@options.objective_name
@click.option(
    "-k",
    "ranges",
    metavar="N,...",
    callback=comma_list(sizes_in, "10,100,1000 or 10-100:10"),
    help="The values of k, or ranges such as 10-100:10. Optional with a budget or quotas.",
)
@click.option(
    "--alg",
    metavar="NAME,...",
    callback=comma_list(str, "atg,ast"),
    help="See submax list. [a set that suits the objective]",
)
@click.option(
    "--baseline", metavar="NAME", help="Values or losses are relative to this algorithm's. [the first]"
)
@click.option(
    "--repeat", default=3, type=click.IntRange(1), metavar="N", help="Runs, each with its seed. [3]"
)
@click.option("--seed", default=0, type=click.IntRange(0), metavar="N", help="The first run's seed. [0]")
@options.jobs
@options.constraints
@options.no_bound
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="For each run; one that needs more is marked."
)
@option("Output", "--json", is_flag=True, help="One JSON object a run, as each ends.")
@option("Output", "--csv", is_flag=True, help="One row a run.")
@option("Output", "--plot", type=options.FILE, metavar="FILE", help="Draw the measures against k.")
@options.output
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
    path: str,
    objective: str,
    ranges: list[range] | None,
    alg: list[str] | None,
    baseline: str | None,
    repeat: int,
    seed: int,
    jobs: int | None,
    include: str | None,
    exclude: str | None,
    no_bound: bool,
    time_limit: float | None,
    plot: str | None,
    output: str | None,
    quiet: bool,
    backend: str | None,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Compare algorithms on FILE: value or loss, queries, rounds and time.

    \b
    Example:
      submax bench --objective maxcut --alg atg,ast,pig -k 10,100 graph.txt
    """
    started = perf_counter()
    form = chosen_format([name for name in ("json", "csv") if flags.pop(name)], output)
    limits = take_limits(flags)
    sizes = [k for each in ranges or () for k in each]
    _check_limits(sizes, limits)
    settings, flags = options.split_flags(flags)
    also = [baseline] if baseline else []
    variants_of([*(alg or []), *also], settings if alg else {})
    picture = plot and picture_format(plot)
    check_text_name(output)
    check_outputs([output, plot], [path, include, exclude, *input_paths(objective, flags, limits)])

    notices = Notices(quiet)
    function, (included, excluded), constraints = load_inputs(
        objective, path, flags, notices, include, exclude, limits=limits
    )
    function = held(function, "bench")
    has_minimums = False
    if limits:
        posed, allowed = task_of(
            function, max(sizes) if sizes else None, included, excluded, constraints=constraints
        )
        sizes = sizes or [allowed.k - len(given_members(posed))]
        has_minimums = allowed.limits is not None and bool(allowed.limits.least.any())
    read = perf_counter() - started
    names = alg or default_algorithms(function, constraints, has_minimums)
    algorithms = variants_of([*names, *also], settings)
    baseline = next(each for each in algorithms if baseline in (None, algorithm_of(each)))
    bound = form == "json" and not no_bound
    id_lists: dict[str, Any] = {"include": included, "exclude": excluded}
    grid = Grid(
        function, algorithms, sizes, repeat, seed, jobs, time_limit, bound, id_lists, backend, constraints
    )
    # On a cluster each run has one core.
    with using(1 if scheduler else jobs):
        notices.add(grid.forecasts())
    records: list[Record] = []
    streaming = form == "json" and not is_file(output)
    total = len(grid.runs())
    status = StatusLine("starting", quiet or streaming)

    def starting(run: Run) -> None:
        status.text = f"run {len(records) + 1} of {total}: {run.variant}, k = {run.k:,}"

    try:
        with status:
            for record in grid.records(starting, scheduler):
                if seconds := record.get("seconds"):
                    seconds.update(read=read, total=read + seconds["total"])
                records.append(record)
                if streaming:
                    write_output(None, json_line(record))
    finally:
        # After Ctrl-C too, the runs that ended are kept.
        notices.add(notice for record in records for notice in record.get("notices", ()))
        notices.add(
            f"{each['variant']} failed at k = {each['k']}: {each['error']}"
            for each in records
            if "error" in each
        )
        order = {run: at for at, run in enumerate(grid.runs())}
        records.sort(key=lambda record: order[Run(record["variant"], record["k"], record["seed"])])
        if records and not streaming:
            write_result(output, formatted(records, baseline, form, is_file(output)))
        if records and picture:
            title = picture_title(function.name, function.n, path)
            write_output(plot, grid_picture(cells(records, baseline), baseline, title, picture))
    if all(record["status"] == "failed" for record in records):
        raise SubmaxError(f"Every run failed. {records[0]['error']}")


def _check_limits(sizes: list[int], limits: Mapping[str, Any]) -> None:
    if not sizes and not limits_size(limits):
        raise UsageError("Missing option '-k'. Pass it, or --budget, --per-group or --quotas.")
    if "costs" in limits and "budget" not in limits:
        raise UsageError("--costs alone limits nothing. Pass --budget.")
    if "groups" in limits and not limits.keys() & {"per_group", "quotas"}:
        raise UsageError("--groups alone limits nothing. Pass --per-group or --quotas.")


def formatted(records: list[Record], baseline: str, form: str, to_file: bool) -> str:
    if form == "json":
        return "".join(map(json_line, records))
    if form == "csv":
        return runs_csv(records, baseline)
    return table_of(cells(records, baseline), baseline, to_file)
