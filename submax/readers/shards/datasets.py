"""What Hive, Spark, Delta and Hugging Face say with the names of their files and folders."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from urllib.parse import unquote

from submax.data.report import Report
from submax.errors import excerpt
from submax.support.extras import require

NUMBERED_PART = re.compile(r"(.*?)[-_.]?(\d{1,9})-of-(\d{1,9})\b")
SPLIT = re.compile(r"(?:^|[-_./])(train|test|validation|valid|val|dev)(?=[-_./]|$)")
NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def listed_names(folder: str, report: Report) -> list[str]:
    """In order, with the files of partitions such as `year=2024/`. Of a Delta table, those of its log."""
    if os.path.isdir(os.path.join(folder, "_delta_log")):
        return _delta_files(folder, report)
    if os.path.isdir(os.path.join(folder, ".hoodie")) or os.path.basename(os.path.abspath(folder)) == "data":
        _refuse_other_logs(folder, report)
    return _names_under(folder)


def _names_under(folder: str) -> list[str]:
    names = []
    # Spark and its like leave marks and checksums, whose names begin so.
    for name in sorted(name for name in os.listdir(folder) if not name.startswith((".", "_"))):
        path = os.path.join(folder, name)
        is_partition = "=" in name and os.path.isdir(path)
        names += [os.path.join(name, each) for each in _names_under(path)] if is_partition else [name]
    return names


def _refuse_other_logs(folder: str, report: Report) -> None:
    beside = os.path.join(folder, os.pardir, "metadata")
    is_iceberg = os.path.isdir(beside) and any(name.endswith(".metadata.json") for name in os.listdir(beside))
    if is_iceberg or os.path.isdir(os.path.join(folder, ".hoodie")):
        kind = "an Iceberg" if is_iceberg else "a Hudi"
        raise report.error(f"this is {kind} table, whose files may hold deleted rows. Export it as Parquet.")


def _delta_files(folder: str, report: Report) -> list[str]:
    deltalake = require(
        "deltalake", "delta", f"{folder} is a Delta table, whose files may hold deleted rows. It"
    )
    try:
        table = deltalake.DeltaTable(folder)
        paths = table.file_uris()
    except Exception as error:  # Its errors have no common base.
        raise report.error(f"the Delta log cannot be read ({error}). Export the table as Parquet.") from None
    features = set(table.protocol().reader_features or ()) & {"deletionVectors", "columnMapping"}
    if features or table.metadata().configuration.get("delta.columnMapping.mode", "none") != "none":
        raise report.error("this Delta table has deletion vectors or mapped columns. Export it as Parquet.")
    report.facts["delta_version"] = str(table.version())
    root = os.path.realpath(folder)
    return sorted(os.path.relpath(os.path.realpath(path.removeprefix("file://")), root) for path in paths)


def partition_of(name: str) -> dict[str, str | None]:
    """The columns that a file's folders stand for. `name` begins below the table's folder."""
    pairs = (part.partition("=") for part in name.split(os.sep)[:-1])
    return {
        unquote(key): None if text == NO_VALUE else unquote(text) for key, is_pair, text in pairs if is_pair
    }


def note_parts(names: Sequence[str], report: Report) -> None:
    splits = sorted({found[1] for name in names if (found := SPLIT.search(name.lower().replace("=", "-")))})
    if len(splits) > 1:
        report.note(
            f"the splits {' and '.join(splits)} are read as one table. For one, give it a folder of its own."
        )
    parts = defaultdict(set)
    for found in filter(None, map(NUMBERED_PART.match, names)):
        parts[found[1], int(found[3])].add(int(found[2]))
    for (stem, count), numbers in parts.items():
        if len(numbers) < count:
            first = int(count in numbers)
            absent = next(each for each in range(first, first + count) if each not in numbers)
            report.note(
                f"{count - len(numbers):,} of the {count:,} parts of {excerpt(stem)} are missing, such as "
                f"part {absent}. For the whole table, fetch them."
            )
