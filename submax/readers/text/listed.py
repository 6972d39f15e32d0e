"""The columns that a flag lists: names, positions from 1, and ranges such as 3-7."""

import re

from submax.readers.options import ColumnList
from submax.readers.source import Source
from submax.readers.text.layout import find_column


def listed_columns(
    source: Source, names: list[str], wanted: ColumnList | None, flag: str = "--columns"
) -> list[int] | None:
    if wanted is None:
        return None
    parts = ([wanted] if wanted in names else wanted.split(",")) if isinstance(wanted, str) else wanted
    found: list[int] = []
    for part in parts:
        ends = re.fullmatch(r"\s*(\d+)-(\d+)\s*", str(part))
        if ends and part not in names:
            first, last = sorted(find_column(source, [""] * len(names), end, flag) for end in ends.groups())
            found += range(first, last + 1)
        else:
            found.append(find_column(source, names, part, flag))
    return found
