"""`submax check`."""

from typing import Any

import click

from submax.cli import options
from submax.cli.files import check_outputs, check_text_name, input_paths, write_result
from submax.cli.formats import json_line
from submax.cli.inputs import Notices, load_inputs
from submax.cli.options import option
from submax.cli.progress import StatusLine
from submax.cli.text import printable
from submax.functions.check import check as check_function

EXPLANATIONS = {
    "deterministic": "one set got two values",
    "non-negative": "a set has a negative value",
    "submodular": "an item adds more to a larger set than to a part of it",
    "monotone": "an item lowers the value",
}


@click.command(cls=options.SectionedCommand)
@options.objective_name
@click.option("-k", type=click.IntRange(1), metavar="N", help="Try sets of at most N items. [any size]")
@click.option(
    "--trials", default=200, type=click.IntRange(1), metavar="N", help="Of four evaluations each. [200]"
)
@click.option("--seed", default=0, type=click.IntRange(0), metavar="N", help="For the sampled sets. [0]")
@options.jobs
@option("Output", "--json", is_flag=True, help="One JSON object.")
@options.output
@options.quiet
@options.worker_flags
@options.objective_flags
def check(
    path: str,
    objective: str,
    k: int | None,
    trials: int,
    seed: int,
    jobs: int | None,
    json: bool,
    output: str | None,
    quiet: bool,
    backend: str | None,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Test that your function is what the algorithms assume.

    The status is 1 unless it is deterministic, non-negative, submodular and, if declared so, monotone.

    \b
    Example:
      submax check --objective score.py:value items.txt
    """
    check_text_name(output)
    check_outputs([output], [path, *input_paths(objective, flags, {})])
    function = load_inputs(objective, path, options.split_flags(flags)[1], Notices(quiet)).objective
    with StatusLine("checking", quiet):
        found = check_function(
            function, trials=trials, k=k, seed=seed, jobs=jobs, backend=backend, scheduler=scheduler
        )
    write_result(output, json_line(found) if json else described(found, function.monotone))
    click.get_current_context().exit(0 if found["passed"] else 1)


def described(found: dict[str, Any], declared_monotone: bool) -> str:
    lines = []
    for name, finding in found["properties"].items():
        verdict = "no counterexample found" if finding["holds"] else f"NO: {EXPLANATIONS[name]}"
        lines.append(f"{name:14} {verdict}")
        lines += [f"  f({each['set']!r}) = {each['value']:.12g}" for each in finding["counterexample"] or ()]
    lines.append(
        f"{found['trials']:,} trials, {found['evaluations']:,} evaluations. A pass is evidence, not proof."
    )
    if found["passed"] and found["properties"]["monotone"]["holds"] and not declared_monotone:
        lines.append("If it is monotone, pass --monotone to solve, for a better guarantee and bound.")
    return "".join(f"{printable(line)}\n" for line in lines)
