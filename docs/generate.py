"""Write the pages that come from the code: `python docs/generate.py`. A test sees that they are current."""

import inspect
import re
from pathlib import Path

import click

from submax import Result
from submax.cli.listing import catalogue
from submax.cli.main import COMMANDS
from submax.errors import flag

STAMP = "<!-- Written by docs/generate.py. Change the code, and run that. -->"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def flag_table(records):
    # Markdown would take a default in brackets for a link, and code in a table cannot hold a bar.
    rows = [
        (f"`{names.replace('|', '/')}`", re.sub(r"\s*\[([^]]*)\]$", r" (\1)", text))
        for names, text in records
    ]
    return table(("Flag", "Meaning, and the default"), rows)


def flags():
    parts = [
        "# Flags",
        "`submax solve --objective NAME --help` shows only those that apply to one objective.",
    ]
    shown = set()
    for name, command in COMMANDS.items():
        context = click.Context(command, info_name=name)
        if hasattr(command, "sections"):
            sections = command.sections(context)
        else:
            sections = {"": [each.get_help_record(context) for each in command.params]}
        sections = {
            heading: [each for each in records if "--help" not in each[0]]
            for heading, records in sections.items()
        }
        parts += [f"## {name}", command.get_short_help_str(200)]
        if name == "solve":
            for heading, records in sections.items():
                parts += [f"### {heading}", flag_table(records)]
                shown |= set(records)
            continue
        records = [record for each in sections.values() for record in each]
        shared = ", ".join(
            f"`{names.split()[0].rstrip(',')}`" for names, text in records if (names, text) in shown
        )
        parts.append(flag_table(record for record in records if record not in shown))
        parts += [f"As for `solve`: {shared}."] * bool(shared)
    return parts


def json_keys():
    entries = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", inspect.getdoc(Result), re.MULTILINE)
    rows = [(f"`{key}`", " ".join(text.split()).replace("None", "null")) for key, text in entries]
    opening = "The object that `solve --json` prints, a line for each k. A key that does not apply is null."
    return ["# JSON", opening, table(("Key", "Content"), [("`schema`", "1"), *rows])]


def algorithms():
    rows = []
    for entry in catalogue()["algorithms"]:
        settings = [
            f"`{flag(name)}`" + f" {value}" * bool(value) for name, value in entry["settings"].items()
        ]
        facts = [entry[each] for each in ("needs", "ratio", "rounds", "queries", "paper")]
        rows.append([f"`{entry['name']}`" + "\\*" * entry["reconstructed"], *facts, ", ".join(settings)])
    header = ("Name", "Needs", "Ratio", "Rounds", "Queries", "Paper", "Settings and defaults")
    opening = (
        "Rounds and queries are orders of growth, for n items. A \\* marks steps that were reconstructed "
        "from "
        "the paper's prose. [Algorithms](../methods/algorithms.md) says when a ratio holds."
    )
    return ["# Table of algorithms", opening, table(header, rows)]


def pages():
    made = {"flags": flags(), "json": json_keys(), "algorithm-table": algorithms()}
    folder = Path(__file__).parent / "reference"
    return {folder / f"{name}.md": "\n\n".join([STAMP, *parts]) + "\n" for name, parts in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
