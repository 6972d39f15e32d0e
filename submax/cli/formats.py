"""A result as JSON, ids or CSV."""

import io
import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

from submax.cli.text import printable, spreadsheet_safe
from submax.result import Result


def json_line(content: Mapping[str, Any]) -> str:
    return json.dumps(content, allow_nan=False) + "\n"


def id_lines(result: Result, on_terminal: bool) -> str:
    """Ids stay as they are for another program to read, unless they would break their line."""
    ids = map(str, result.selected)
    return "".join(
        f"{printable(each) if on_terminal or len(each.splitlines()) > 1 else each}\n" for each in ids
    )


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    import csv

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(spreadsheet_safe, row) for row in rows)
    return text.getvalue()


def ranking(result: Result) -> list[tuple[int, Any, float, float]]:
    """Rank, id, gain and the value so far."""
    values = [*list(accumulate(result.gains, initial=result.empty_value))[1:-1], result.value]
    return list(zip(range(1, len(values) + 1), result.selected, result.gains, values, strict=False))
