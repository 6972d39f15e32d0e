"""`submax list`."""

import click

from submax.catalogue import catalogue
from submax.cli.files import write_output
from submax.cli.formats import json_line


@click.command("list")
@click.option("--json", is_flag=True, help="One JSON object, with each algorithm's settings too.")
def listing(json: bool) -> None:
    """Show the objectives and the algorithms."""
    entries = catalogue()
    if json:
        write_output(None, json_line(entries))
        return
    from submax.cli.summary import plain_table, rendered

    objectives = plain_table("objective", "input", "monotone", "value of a set S")
    for entry in entries["objectives"]:
        objectives.add_row(
            entry["name"], entry["input"], "yes" if entry["monotone"] else "no", entry["value"]
        )
    columns = ("needs", "ratio", "rounds", "queries", "paper")
    algorithms = plain_table("algorithm", *columns)
    for table in objectives, algorithms:
        table.columns[0].no_wrap = True
    for entry in entries["algorithms"]:
        algorithms.add_row(entry["name"] + "*" * entry["reconstructed"], *(entry[each] for each in columns))
    notes = "Rounds and queries are orders of growth. * Steps reconstructed from the paper's prose."
    write_output(None, rendered([objectives, "", algorithms, "", notes], least_width=130))
