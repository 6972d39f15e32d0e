"""`--assignments`: who serves each row."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from submax.cli import options
from submax.cli.formats import csv_lines
from submax.cli.writing.geojson import is_geojson
from submax.cli.writing.rows import CompanionFile, Writer, own_points, wanted_rows
from submax.data.assignment import Assignment
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.objectives.protocols import Assigns, assigner
from submax.objectives.registry import OBJECTIVES
from submax.support.cores import slices

CHUNK_ROWS = 50_000
OTHER_FORMATS = (".json", ".jsonl", ".npy", ".npz", ".parquet", ".tsv")

assignments_option = options.option(
    "Output",
    "--assignments",
    type=options.FILE,
    metavar="FILE",
    help="Write id, nearest chosen item and distance for each row, as CSV or as a .geojson.",
)


def check_assignments(path: str | None, objective: str, flags: Mapping[str, Any]) -> None:
    """Refuse before the input is read."""
    if path is None:
        return
    if options.is_own_function(objective) or not issubclass(OBJECTIVES[objective], Assigns):
        raise UsageError(
            f"--assignments does not apply to {objective}. "
            "Use one that serves rows, such as facility-location."
        )
    if OBJECTIVES[objective].reads != "table" and flags.get("radius") is None:
        raise UsageError(f"--assignments needs {objective} on a table. Pass --radius, or leave it out.")
    if path.lower().endswith(OTHER_FORMATS):
        raise UsageError(f"--assignments writes CSV or GeoJSON. Name a .csv or .geojson file, not {path}.")


def assignment_writer(
    objective: Objective, path: str, companion_file: CompanionFile | None = None, scheduler: Any = None
) -> Writer:
    assigns = assigner(objective)
    if not is_geojson(path):
        return lambda ids: csv_chunks(assigns.assignments(ids, scheduler))
    labels = assigns.served_labels()
    if companion_file is None or objective.parameters.get("metric") == "haversine":
        points = own_points(objective, True, "--assignments")
        rows = points.rows_of(labels.listed())
    else:
        points, rows = companion_file.points(wanted_rows(objective, labels), "--assignments")

    def collection(ids: Sequence[Hashable]) -> Iterator[bytes]:
        served, chosen, distances = assigns.assign(ids)
        return points.collection(rows, served, {"chosen": chosen, "distance": distances.tolist()})

    return collection


def csv_chunks(assignments: Iterable[Assignment]) -> Iterator[bytes]:
    """A part at a time, so that the text of millions of rows is never held."""
    yield b"id,chosen,distance\n"
    for ids, chosen, distances in assignments:
        for part in slices(len(ids), CHUNK_ROWS):
            rows = zip(ids[part], chosen[part], distances[part].tolist(), strict=True)
            yield csv_lines(rows).encode(errors="backslashreplace")
