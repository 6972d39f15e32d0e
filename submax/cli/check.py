"""`submax check`."""

from typing import Any

import click

from submax.cli import options
from submax.cli.files import check_outputs, check_text_name, input_paths, write_result
from submax.cli.formats import json_line
from submax.cli.guidance.command import SectionedCommand
from submax.cli.inputs import Notices, load_inputs
from submax.cli.options import option
from submax.cli.progress import StatusLine
from submax.cli.streams import divert_prints
from submax.cli.text import printable
from submax.errors import UsageError, flag
from submax.functions.check import check as check_function

EXPLANATIONS = {
    "deterministic": "one set got two values",
    "non-negative": "a set has a negative value",
    "submodular": "an item adds more to a larger set than to a part of it",
    "monotone": "an item lowers the value",
}


@click.command(cls=SectionedCommand)
@click.argument("path", metavar="FILE", type=options.FILE, required=False)
@options.objective(required=False)
@click.option("--alg", metavar="NAME", help="Test this algorithm instead, such as FILE.py:function.")
@click.option(
    "-k", type=click.IntRange(1), metavar="N", help="Try sets of at most N items. [any size; 4 for --alg]"
)
@click.option(
    "--trials",
    default=200,
    type=click.IntRange(1),
    metavar="N",
    help="Of four evaluations each, or for --alg, of one small problem. [200]",
)
@click.option("--seed", default=0, type=click.IntRange(0), metavar="N", help="For the sampled sets. [0]")
@options.jobs
@option("Output", "--json", is_flag=True, help="One JSON object.")
@options.output
@options.quiet
@options.worker_flags
@options.objective_flags
def check(
    path: str | None,
    objective: str | None,
    alg: str | None,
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
    """Test that your function is what the algorithms assume, or your algorithm what it claims.

    The status is 1 unless a function is deterministic, non-negative, and submodular and monotone as declared;
    or unless an algorithm keeps the rules and its ratio, against brute force.

    \b
    Examples:
      submax check --objective score.py:value items.txt
      submax check --alg mine.py:steps
    """
    if (objective is None) != (path is None) or not (objective or alg):
        raise UsageError("Name what to check: --objective and its FILE, or --alg, or all three.")
    unused = {"backend": backend, "scheduler": scheduler} if alg else {}
    for name, value in (unused if objective else unused | flags).items():
        if value is not None:
            raise UsageError(
                f"{flag(name, value)} does not apply to this check of an algorithm. Leave it out."
            )
    check_text_name(output)
    own_files = options.algorithm_files([alg] if alg else [])
    check_outputs([output], [path, *own_files, *input_paths(objective or "", flags, {})])
    function = None
    if objective and path:
        function = load_inputs(objective, path, options.split_flags(flags)[1], Notices(quiet)).objective
    if alg is not None:
        from submax.bench.checking import check_algorithm

        divert_prints()
        with StatusLine("checking", quiet):
            found = check_algorithm(alg, function, trials=trials, k=k, seed=seed)
        write_result(output, json_line(found) if json else described_algorithm(found))
        click.get_current_context().exit(0 if found["passed"] else 1)
    assert function is not None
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


def described_algorithm(found: dict[str, Any]) -> str:
    worst = found["worst"]
    stated = "none is stated"
    if worst["stated_ratio"] is not None:
        stated = (
            f"{'at least' if worst['meets_ratio'] else 'NO: below'} the stated {worst['stated_ratio']:.4g}"
        )
    ratios = f"{worst['ratio']:.4g} at worst, and {found['mean_ratio']:.4g} on average"
    lines = [
        "answers        all are allowed sets",
        f"a seed repeats {'yes' if found['repeats'] else 'NO: draw only from problem.random'}",
        f"ratio          {ratios}; {stated}",
    ]
    if not worst["meets_ratio"]:
        lines += [
            "  {objective}, k = {k}, seed {seed}, on ".format_map(worst)
            + str(worst["data"] or worst["items"]),
            "  f({selected}) = {value:.12g}, and f({best}) = {optimum:.12g}".format_map(worst),
        ]
    lines.append(f"{found['trials']:,} small problems, against brute force. A pass is evidence, not proof.")
    return "".join(f"{printable(line)}\n" for line in lines)
