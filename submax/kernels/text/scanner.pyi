from typing import overload

from submax.kernels.text.interning import IdPool
from submax.support.arrays import Floats, Items, Offsets

ROLES: dict[str, int]
SPELLING_NAMES: tuple[str, ...]
MISSING_WORDS: frozenset[bytes]
ROW_LIMIT: int

class ScanFault(Exception): ...

class Scanner:
    at: int
    row_start: int
    marked_rows: int
    def __init__(
        self, text: bytes, start: int, delimiter: int, markers: bytes, marked_width: int = 0
    ) -> None: ...
    def line_count(self) -> int: ...
    def cells(self) -> list[str]: ...
    def row_spans(self, rows: Offsets) -> list[tuple[int, int]]: ...
    def distinct(self, column: int) -> bool: ...
    @overload
    def ragged(self, pool: IdPool, keep_blanks: bool) -> tuple[Items, Offsets, Offsets]: ...
    @overload
    def ragged(self, pool: None, keep_blanks: bool) -> tuple[Floats, Offsets, Offsets]: ...
    def columns(
        self, roles: bytes, pools: list[IdPool], fewest: int, lines: int
    ) -> tuple[Items, Floats, Offsets]: ...
