"""One scan of a delimited file, and where each of its cells stood."""

from collections.abc import Sequence

import numpy as np

from submax.data.labels import Labels
from submax.errors import InputError
from submax.kernels.text.interning import IdPool
from submax.kernels.text.scanner import ROLES, SPELLING_NAMES
from submax.readers.text.ids import resolve_ids
from submax.readers.text.layout import Layout
from submax.support.arrays import Items

MOST_IGNORED_FIELDS = 64


class Scan:
    """One scan of a file. Each group of `ids` shares its labels, as the two ends of an edge do.

    `codes[column]` indexes the group's entry in `labels`. `numbers` has the number columns in the
    file's order, with NaN for any cell that is not a finite number. With `ragged`, rows may have
    any number of fields after the last one that is read.
    """

    def __init__(
        self,
        layout: Layout,
        ids: Sequence[Sequence[int]],
        numbers: Sequence[int],
        ragged: bool,
        width_remedy: str,
    ) -> None:
        self.layout = layout
        self.number_columns = sorted(numbers)
        source = layout.source
        scanner = layout.scanner()
        lines = scanner.line_count()
        pools = [IdPool(2 * lines + 1024) for _ in ids]
        pool_of = {column: pool for group, pool in zip(ids, pools, strict=True) for column in group}
        id_columns = sorted(pool_of)
        needed = max(id_columns + self.number_columns, default=0) + 1
        fewest = needed if ragged else max(needed, layout.filled_columns()[-1] + 1)
        roles = bytearray(fewest + MOST_IGNORED_FIELDS * ragged)
        for columns, role in (id_columns, "id"), (numbers, "number"):
            for column in columns:
                roles[column] = ROLES[role]
        with source.scanning(fewest, width_remedy):
            codes, self.numbers, spellings = scanner.columns(
                bytes(roles), [pool_of[column] for column in id_columns], fewest, lines
            )
        self.height = len(self.numbers)
        self.codes: dict[int, Items] = dict(zip(id_columns, codes, strict=True))
        self.labels: list[Labels] = [
            resolve_ids(pool, [self.codes[column] for column in group], source.report)
            for group, pool in zip(ids, pools, strict=True)
        ]
        self.spellings = dict(zip(SPELLING_NAMES, spellings.T, strict=True))
        self.marked_rows = scanner.marked_rows

    def offset_of(self, row: int) -> int:
        return self.layout.scanner().row_spans(np.array([row], np.int64))[0][0]

    def line_of(self, row: int) -> int:
        return self.layout.source.line_at(self.offset_of(row))

    def cell(self, row: int, column: int) -> str:
        return self.layout.dialect.scanner(self.layout.source.text, self.offset_of(row)).cells()[column]

    def error(self, row: int, message: str) -> InputError:
        return self.layout.source.error(message, offset=self.offset_of(row))
