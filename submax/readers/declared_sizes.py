"""The limit on what a file may declare without containing it."""

from submax.readers.source import Source
from submax.support.arrays import MOST_ITEMS

ALWAYS_ALLOWED = 20_000_000
MORE_PER_BYTE = 4


def check_declared(source: Source, count: float, what: str, offset: int | None = None) -> int:
    limit = min(MOST_ITEMS, ALWAYS_ALLOWED + MORE_PER_BYTE * len(source.content))
    if not count <= limit:
        raise source.error(
            f"{count:,.0f} {what} are declared, and the limit for a file of this size is {limit:,}. "
            "Correct the number, or leave out those that are empty.",
            offset=offset,
        )
    return int(count)
