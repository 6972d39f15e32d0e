"""What every sharded input offers."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.shards.row_block import RowBlock
from submax.support.memory import require_room

PIECE_ENTRIES = 1 << 23  # a task long enough to outweigh its scheduling, and short enough to repeat


class Layout(NamedTuple):
    """Which of the input's columns to read, and as what."""

    features: Sequence[int] = ()  # for each feature, its column; one of lists gives several
    ids: int | None = None
    weights: int | None = None
    groups: int | None = None
    ids_are_text: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Piece(ABC):
    """Consecutive rows of one shard, which one task reads."""

    name: str  # of the shard
    first: int  # the number of the first row
    start: int  # its place in the shard
    height: int

    @abstractmethod
    def blocks(self, layout: Layout, rows: int) -> Iterator[RowBlock]:
        """At most this many rows at a time, where the format allows."""

    @property
    def is_delayed(self) -> bool:
        """Whether Dask must compute the rows before they can be read."""
        return False

    def delayed(self, client: Any) -> Any:
        """Those rows, for this cluster to compute."""
        return None

    @property
    def client(self) -> Any:
        """That of the cluster which holds those rows, if one does."""
        return None

    def holding(self, computed: Any) -> "Piece":
        """The same, with that in place of what was `delayed`."""
        return self

    def place(self, number: int) -> str:
        return f"{self.name}, row {number - self.first + self.start}"


P = TypeVar("P", bound=Piece)


def piece_at(pieces: Sequence[P], number: int) -> P:
    return pieces[bisect_right(pieces, number, key=lambda piece: piece.first) - 1]


class Shards(ABC):
    """An input in several files or chunks, as `read_table` and `read_sets` give it for a folder.

    Attributes:
        report: How the input was understood: its `facts`, and `notices` of what was guessed.
        pieces: The parts that are read one by one.
        labels: The rows' ids, which are read only if one is asked for.
    """

    report: Report
    pieces: Sequence[Piece]
    labels: Labels
    is_table: bool

    @abstractmethod
    def gathered(self, memory: float | None = None, purpose: str = "This objective") -> Any:
        """The whole input in memory, as if it had been one file.

        Args:
            memory: The most bytes that this may take. By default, what is free.
            purpose: What needs it, for the message if it does not fit.
        """

    def __repr__(self) -> str:
        return f"<Shards of {self.report.facts.get('file', 'a Dask array')}>"


def require_whole(size: float, memory: float | None, purpose: str) -> None:
    remedy = "Allow more memory, or see docs/reference/shards.md for what works at any size."
    require_room(size, f"{purpose} must hold all shards at once, which", remedy, memory)
