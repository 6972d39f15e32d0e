"""What a user can say about a file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """`None` leaves the choice to the reader, which reports what it chose."""

    input_format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    decimal_comma: bool = False
    directed: bool | None = None
    unweighted: bool = False
    weight_column: str | int | None = None
    duplicates: str | None = None
