"""What the detection of column roles may ask of a table, in a file or in memory."""

from typing import TYPE_CHECKING, Protocol

from submax.data.report import Report
from submax.errors import InputError
from submax.support.arrays import Matrix

if TYPE_CHECKING:
    from submax.data.roles.embeddings import Kind


class TableView(Protocol):
    """Columns with names and some first cells: a delimited file's layout, or a frame."""

    @property
    def names(self) -> list[str]:
        """One for each column, empty where there is none."""

    @property
    def report(self) -> Report: ...

    @property
    def in_file(self) -> bool:
        """Whether advice should name flags, rather than changes to a DataFrame."""

    def title_of(self, column: int) -> str: ...

    def sampled(self, column: int) -> list[str]:
        """The first cells, as text. A missing one is empty."""

    def is_numeric(self, column: int) -> bool: ...

    def is_distinct(self, column: int) -> bool:
        """Whether all rows have a cell here, and no two the same."""

    def error(self, message: str) -> InputError:
        """The message begins in lower case, as it would after a file's name."""


class FeatureView(TableView, Protocol):
    """What more is asked of a table of features."""

    def kind_of(self, column: int) -> "Kind": ...

    def filled(self, column: int, most: int | None = None) -> list[str]:
        """The cells of the first rows, or of the `most` first, that are not missing."""

    def holds_uuids(self, column: int) -> bool:
        """Whether the column's type says so."""

    def cells(self, column: int) -> Matrix:
        """All of it: floats with NaN for a gap, objects with None for one, or a matrix of its lists."""
