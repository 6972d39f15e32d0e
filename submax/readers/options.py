"""What a user can say about a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from submax.data.roles.names import positions_of
from submax.data.roles.view import TableView
from submax.errors import UsageError, flag, unknown_name
from submax.readers.source import FilePath, Source
from submax.support.validation import one_of

ColumnList = str | Sequence[str | int]

# Other names for a format. Those of delimited text stand for whichever format is the objective's first.
ALIASES = {
    "matrix-market": "mtx",
    "matrixmarket": "mtx",
    "net": "pajek",
    "or-library": "orlib",
    "fimi": "sets",
}
THOUSANDS = {",": ",", ".": ".", "'": "'", " ": " ", "space": " "}
DELIMITED = ("csv", "tsv", "xlsx", "table", "edges", "edge-list", "snap", "konect", "gephi")


@dataclass(frozen=True, eq=False, repr=False)
class ReadOptions:
    """`None` leaves the choice to the reader, which reports what it chose."""

    input_format: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    decimal_comma: bool = False
    directed: bool | None = None
    unweighted: bool = False
    weight_column: str | int | None = None
    duplicates: str | None = None
    id_column: str | int | None = None
    columns: ColumnList | None = None
    drop_columns: ColumnList | None = None
    is_matrix: bool = False
    thousands: str | None = None
    smiles: str | int | None = None
    lengths: bool = False
    has_next_shard: bool = False  # whether another shard follows, so that blank lines at the end count

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "ReadOptions":
        names = [each.name for each in fields(cls) if each.name != "has_next_shard"]
        if unknown := given.keys() - set(names):
            raise unknown_name("reading option", min(unknown), names)
        return cls(**given)

    @property
    def asked(self) -> list[str | int] | None:
        """`columns`, as they were listed."""
        if self.columns is None:
            return None
        return list(self.columns.split(",") if isinstance(self.columns, str) else self.columns)

    @property
    def format_name(self) -> str:
        return (self.input_format or "auto").lower()

    @property
    def chooses_columns(self) -> bool:
        return (self.columns, self.drop_columns, self.id_column) != (None, None, None)

    def columns_in(self, view: TableView) -> list[int] | None:
        """The positions of `columns`, in their order."""
        return (
            None if self.columns is None else positions_of(view.names, self.columns, "--columns", view.error)
        )

    def directed_or(self, default: bool) -> bool:
        return default if self.directed is None else self.directed

    def refuse(self, what: str, *names: str) -> None:
        """Any of these options that is set."""
        for name in names:
            if (value := getattr(self, name)) is not None:
                raise UsageError(f"{flag(name, value)} does not apply to {what}. Leave it out.")

    def but(self, **changes: Any) -> "ReadOptions":
        return replace(self, **changes)

    def open(self, path: FilePath) -> Source:
        source = Source(path, self.encoding, sheet=self.sheet)
        source.decimal_comma = self.decimal_comma
        if self.thousands is not None:
            source.thousands = THOUSANDS[one_of("mark for --thousands", self.thousands, tuple(THOUSANDS))]
            if source.thousands == "," and self.decimal_comma:
                raise UsageError(
                    "A comma cannot mark both thousands and decimals. Leave out one of the flags."
                )
        return source

    def format_among(self, formats: Sequence[str]) -> str | None:
        name = self.format_name
        if name == "auto":
            return None
        if name == "matrix" and "adjacency" in formats:
            return "adjacency"
        return one_of("input format", formats[0] if name in DELIMITED else ALIASES.get(name, name), formats)


def side_options(flags: Mapping[str, Any]) -> ReadOptions:
    """Those that also hold for a file of weights, costs or groups."""
    return ReadOptions(
        **{name: flags[name] for name in ("encoding", "thousands", "decimal_comma") if name in flags}
    )
