"""`--assignments`: who serves each row."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from submax.cli import options
from submax.cli.formats import csv_lines
from submax.data.assignment import Assignment
from submax.errors import UsageError
from submax.objectives.protocols import Assigns
from submax.objectives.registry import OBJECTIVES
from submax.support.cores import slices

CHUNK_ROWS = 50_000
OTHER_FORMATS = (".json", ".jsonl", ".npy", ".npz", ".parquet", ".tsv")

assignments_option = options.option(
    "Output",
    "--assignments",
    type=options.FILE,
    metavar="FILE",
    help="Write id, nearest chosen item and distance for each row, as CSV.",
)


def check_assignments(path: str | None, objective: str, flags: Mapping[str, Any]) -> None:
    """Refuse before the input is read."""
    if path is None:
        return
    is_own = ":" in objective or objective.endswith(".py")
    if is_own or not issubclass(OBJECTIVES[objective], Assigns):
        raise UsageError(
            f"--assignments does not apply to {objective}. "
            "Use one that serves rows, such as facility-location."
        )
    if OBJECTIVES[objective].reads != "table" and flags.get("radius") is None:
        raise UsageError(f"--assignments needs {objective} on a table. Pass --radius, or leave it out.")
    if path.lower().endswith(OTHER_FORMATS):
        raise UsageError(f"--assignments writes CSV. Name a .csv file, not {path}.")


def assignment_chunks(assignments: Iterable[Assignment]) -> Iterator[bytes]:
    """A part at a time, so that the text of millions of rows is never held."""
    yield b"id,chosen,distance\n"
    for ids, chosen, distances in assignments:
        for part in slices(len(ids), CHUNK_ROWS):
            rows = zip(ids[part], chosen[part], distances[part].tolist(), strict=True)
            yield csv_lines(rows).encode(errors="backslashreplace")
