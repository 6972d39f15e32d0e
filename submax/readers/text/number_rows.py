"""Rows of numbers of any lengths, as the formats that number their nodes have them."""

import numpy as np

from submax.errors import InputError, excerpt
from submax.readers.source import Source
from submax.readers.text.columns import NEGATIVE_REFUSAL
from submax.readers.text.dialect import SPACES, Dialect
from submax.support.arrays import Flags, Floats, Items, Offsets, as_items


class NumberRows:
    """`values` holds all fields end to end, with NaN for any that is not a finite number."""

    def __init__(
        self,
        source: Source,
        start: int = 0,
        end: int | None = None,
        markers: bytes = b"#%",
        blanks: bool = False,
    ) -> None:
        self.source = source
        self.dialect = Dialect(SPACES, markers)
        with source.scanning():
            scanner = self.dialect.scanner(source.text[:end], start)
            self.values, self.starts, self.offsets = scanner.ragged(None, blanks)
        self.widths = np.diff(self.starts)

    def __len__(self) -> int:
        return len(self.widths)

    def drop_first(self) -> None:
        self.starts = self.starts[1:]
        self.offsets = self.offsets[1:]
        self.widths = self.widths[1:]

    def error(self, row: int, message: str) -> InputError:
        return self.source.error(message, offset=int(self.offsets[row]))

    def refuse(self, wrong: Flags, entries: Offsets, message: str) -> None:
        """Raise for the first of the entries that is wrong. `{}` in the message stands for its text."""
        if wrong.any():
            entry = entries[np.argmax(wrong)]
            row = int(np.searchsorted(self.starts, entry, "right")) - 1
            cells = self.dialect.scanner(self.source.text, int(self.offsets[row])).cells()
            raise self.error(row, message.format(excerpt(cells[entry - self.starts[row]])))

    def require_width(self, fewest: int, most: float = np.inf) -> None:
        wrong = (self.widths < fewest) | (self.widths > most)
        if wrong.any():
            row = int(np.argmax(wrong))
            expected = fewest if self.widths[row] < fewest else most
            raise self.error(
                row, f"the row has {self.widths[row]} fields, and {expected} are expected. Correct it."
            )

    def require_count(self, declared: int, what: str, offset: int) -> None:
        if len(self) != declared:
            message = f"{declared:,} {what} are declared, and the file has {len(self):,}."
            raise self.source.error(f"{message} Get a whole copy, or correct the number.", offset=offset)

    def nodes(self, entries: Offsets, count: int, first: int = 1) -> Items:
        values = self.values[entries] - first
        wrong = ~((values >= 0) & (values < count) & (values == np.floor(values)))
        allowed = f"from {first} to {count + first - 1}"
        self.refuse(wrong, entries, f"{{}} is not a number {allowed}, as declared. Correct it.")
        return as_items(values)

    def numbers(self, entries: Offsets) -> Floats:
        values = self.values[entries]
        self.refuse(np.isnan(values), entries, "the value {} is not a finite number. Correct it.")
        return values

    def weights(self, entries: Offsets) -> Floats:
        values = self.numbers(entries)
        self.refuse(values < 0, entries, NEGATIVE_REFUSAL)
        return values

    def column(self, at: int) -> Offsets:
        return self.starts[:-1] + at

    def optional_weights(self, at: int) -> Floats:
        """1 for a row that ends before this column."""
        weights = np.ones(len(self))
        present = self.widths > at
        weights[present] = self.weights(self.column(at)[present])
        return weights
