"""A result as JSON, ids or CSV."""

import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from submax.cli.text import printable, spreadsheet_safe
from submax.errors import UsageError
from submax.readers.text.id_list import id_line
from submax.result import RANKING, Result
from submax.support.arrays import Offsets


def json_line(content: Mapping[str, Any]) -> str:
    return json.dumps(content, allow_nan=False) + "\n"


def id_lines(result: Result, on_terminal: bool) -> str:
    """Ids stay as they are for another program to read. One that no line can hold becomes a JSON string."""
    lines = (str(each) if type(each) is int else id_line(str(each)) for each in result.selected)
    return "".join(f"{printable(line) if on_terminal else line}\n" for line in lines)


def npy_of(positions: Offsets) -> bytes:
    saved = io.BytesIO()
    np.save(saved, positions)
    return saved.getvalue()


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return csv_lines([header, *rows])


def csv_lines(rows: Iterable[Sequence[object]]) -> str:
    import csv

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(spreadsheet_safe, row) for row in rows)
    return text.getvalue()


def ranking_csv(result: Result) -> str:
    if result.titles is None:
        return csv_text(RANKING, result.ranking())
    rows = [(*row, title) for row, title in zip(result.ranking(), result.titles, strict=True)]
    return csv_text([*RANKING, "title"], rows)


def chosen_format(
    given: list[str], output: str | None, suffixes: Sequence[str] = ("json", "csv", "npy")
) -> str:
    if len(given) > 1:
        first, second = ({"tex": "latex", "md": "markdown"}.get(each, each) for each in given[:2])
        raise UsageError(f"--{first} and --{second} ask for different outputs. Pass one of them.")
    by_name = [form for form in suffixes if (output or "").lower().endswith(f".{form}")]
    return [*given, *by_name, "summary"][0]


def picture_title(objective: str, n: int, path: str) -> str:
    return printable(
        f"{objective} on {'standard input' if path == '-' else os.path.basename(path)}, n = {n:,}"
    )
