"""`submax list`."""

from typing import Any

import click

from submax.algorithms.registry import ALGORITHMS, ON_DISTANCES
from submax.cli.files import write_output
from submax.cli.formats import json_line
from submax.objectives.registry import OBJECTIVES

CONSTRAINTS = {"budget": "--budget", "quotas": "--per-group, --quotas", "target": "--target"}


def catalogue() -> dict[str, list[dict[str, Any]]]:
    """The registries as plain data."""
    objectives = [
        {"name": name, "input": kind.reads, "monotone": kind.monotone, "value": kind.summary}
        for name, kind in OBJECTIVES.items()
    ]
    algorithms = [
        {
            "name": name,
            "needs": "distance" if name in ON_DISTANCES else "monotone" if spec.monotone_only else "any",
            "takes": list(spec.takes),
            "ratio": spec.ratio,
            "rounds": spec.rounds,
            "queries": spec.queries,
            "paper": spec.paper,
            "reconstructed": spec.reconstructed,
            "settings": spec.defaults,
        }
        for name, spec in [*ALGORITHMS.items(), *ON_DISTANCES.items()]
    ]
    return {"objectives": objectives, "algorithms": algorithms}


@click.command("list")
@click.option("--json", is_flag=True, help="One JSON object, with each algorithm's settings too.")
def listing(json: bool) -> None:
    """Show the objectives and the algorithms."""
    entries = catalogue()
    if json:
        write_output(None, json_line(entries))
        return
    from submax.cli.rendering import plain_table, rendered

    objectives = plain_table("objective", "input", "monotone", "value of a set S")
    objectives.columns[0].no_wrap = True
    for entry in entries["objectives"]:
        objectives.add_row(
            entry["name"], entry["input"], "yes" if entry["monotone"] else "no", entry["value"]
        )
    # Papers go below, by number, so that each algorithm has about one line of 80 columns.
    papers = {entry["paper"]: None for entry in entries["algorithms"]}
    numbers = {paper: str(number) for number, paper in enumerate(papers, 1)}
    parts: list[Any] = [objectives, ""]
    for needs in "any", "monotone", "distance":
        columns = ("ratio", "rounds", "queries")
        table = plain_table(f"for {needs} objective{'s' * (needs != 'any')}", *columns, "see", right=["see"])
        table.collapse_padding = True
        table.columns[0].no_wrap = True
        for entry in entries["algorithms"]:
            if entry["needs"] == needs:
                name = entry["name"] + "*" * entry["reconstructed"]
                table.add_row(name, *(entry[each] for each in columns), numbers[entry["paper"]])
        parts += [table, ""]
    takers = plain_table("constraint", "algorithms that take it")
    for kind, flags in CONSTRAINTS.items():
        names = [entry["name"] for entry in entries["algorithms"] if kind in entry["takes"]]
        takers.add_row(flags, ", ".join(names))
    takers.add_row("-k, --include, --exclude", "all")
    parts += [takers, ""]
    parts += [f"{number:>2} {paper}" for paper, number in numbers.items()]
    parts += [
        " * Steps reconstructed from the paper's prose.",
        "",
        "Rounds and queries are orders of growth.",
    ]
    write_output(None, rendered(parts))
