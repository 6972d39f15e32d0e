"""What roles are settled on."""

from typing import Protocol

from submax.data.report import Report
from submax.errors import InputError


class Sheet(Protocol):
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
