"""`submax eval`."""

from typing import Any

import click

from submax.cli import options
from submax.cli.files import Outputs, check_outputs, check_text_name, input_paths, is_file
from submax.cli.formats import json_line
from submax.cli.guidance.command import SectionedCommand
from submax.cli.inputs import Notices, load_inputs
from submax.cli.limits.flags import limit_flags, limits_size, take_limits, take_targets, target_flags
from submax.cli.limits.wording import describe_limits, describe_target, is_limited
from submax.cli.options import FILE, option
from submax.cli.progress import StatusLine
from submax.cli.writing.assignments import assignment_writer, assignments_option, check_assignments
from submax.cli.writing.geojson import is_geojson
from submax.cli.writing.rows import CompanionFile, rows_from_option
from submax.errors import UsageError
from submax.solve.evaluation.assessment import assess
from submax.solve.target.target import Target
from submax.solve.tasks import size_of


@click.command("eval", cls=SectionedCommand)
@options.objective_name
@click.option("--set", "chosen", required=True, type=FILE, metavar="FILE", help="The set's ids, one a line.")
@click.option(
    "-k",
    callback=options.size_or_share,
    metavar="N|P%",
    help="Also prove a bound on all sets of at most N items.",
)
@options.constraints
@option("Output", "--json", is_flag=True, help="One JSON object.")
@assignments_option
@rows_from_option
@options.output
@options.quiet
@limit_flags
@target_flags("Say whether the set reaches this value, or this share of all items'.")
@options.objective_flags
def evaluate(
    path: str,
    objective: str,
    chosen: str,
    k: int | str | None,
    include: str | None,
    exclude: str | None,
    json: bool,
    assignments: str | None,
    rows_from: str | None,
    output: str | None,
    quiet: bool,
    **flags: Any,
) -> None:
    """Give the value of a set that you already have, and say whether it is allowed.

    \b
    Example:
      submax eval --objective maxcut --set chosen.txt -k 100 graph.txt
    """
    check_assignments(assignments, objective, flags)
    limits = take_limits(flags)
    target = Target.asked(*take_targets(flags).values())
    if k is None and not limits_size(limits) and (include or exclude):
        raise UsageError("--include and --exclude narrow the bound. Pass -k too.")
    if rows_from and not is_geojson(assignments):
        raise UsageError("--rows-from gives the places for --assignments FILE.geojson. Pass that too.")
    inputs = [path, rows_from, chosen, include, exclude, *input_paths(objective, flags, limits)]
    check_text_name(output)
    check_outputs([output, assignments], inputs)
    notices = Notices(quiet)
    flags = options.split_flags(flags)[1]
    function, (ids, included), excluded, constraints = load_inputs(
        objective, path, flags, notices, chosen, include, exclude=exclude, limits=limits
    )
    if assignments:
        companion = CompanionFile.named(rows_from, flags, notices)
        assignments_of = assignment_writer(function, assignments, companion)
    with StatusLine("evaluating", quiet):
        found = assess(
            function,
            ids,
            size_of(k, function.labels),
            include=included,
            exclude=excluded,
            constraints=constraints,
            target=target,
        )
    notices.add(found["notices"])
    found["notices"] = notices.all
    with Outputs() as outputs:
        if assignments != "-" or is_file(output):
            text = json_line(found) if json else described(found, is_file(output))
            outputs.write(output, text, instead=text)
        if assignments:
            outputs.write(assignments, assignments_of(ids))


def described(found: dict[str, Any], to_file: bool) -> str:
    from submax.cli.rendering import facts_table, rendered
    from submax.cli.summary import describe_bound, describe_input, describe_value

    rows = describe_value(found, found["size"])
    if "reaches_target" in found:
        rows["target"] = describe_target(found)
    rows.update(describe_limits(found))
    if is_limited(found["parameters"]) or not found["allowed"]:
        rows["allowed"] = "yes" if found["allowed"] else f"no: {'; '.join(found['why_not'])}"
    if "upper_bound" in found:
        size = "" if found["k"] is None else f"for k = {found['k']:,}, "
        rows["proof"] = size + describe_bound(found)
    return rendered([facts_table({**rows, **describe_input(found["input"])})], to_file)
