"""JSON Lines, or one JSON array. A row is a list of numbers, or a record whose keys are columns."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from submax.data.frames import Frame
from submax.data.labels import Labels
from submax.data.roles.cells import is_missing, is_number, number_in_cell
from submax.data.roles.embeddings import stacked
from submax.data.table import Table
from submax.data.table_sources import table_of_frame
from submax.errors import InputError, excerpt
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.tables.column_choice import column_choice, with_chosen_columns
from submax.readers.vectors.lines import file_of
from submax.support.arrays import Matrix, Offsets
from submax.support.memory import require_room
from submax.support.ticks import tick

SPACE = re.compile(r"(?:[ \t\r\n\x1a]++|(?:#|//|```)[^\r\n]*+)*+")  # with comments between the rows
ARRAY_OF_ROWS = re.compile(SPACE.pattern + r"\[(?=\s*[\[\]{])")
NUMBER_TYPES = frozenset([int, float, bool, type(None)])


class Row(NamedTuple):
    value: Any
    start: int
    stop: int


class Document:
    """The rows of a file. Offsets count the letters of `text`."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text.decode()
        self.opening = ARRAY_OF_ROWS.match(self.text)
        self.rows = list(self._parsed())
        if not self.rows:
            raise source.error("the JSON has no rows. Check the step that wrote it.")

    def _parsed(self) -> Iterator[Row]:
        text = self.text
        decode = json.JSONDecoder().raw_decode
        at = self._past_space(self.opening.end() if self.opening else 0)
        while at < len(text) and not (self.opening and text[at] == "]"):
            tick()
            try:
                value, stop = decode(text, at)
                if not isinstance(value, dict | list):
                    raise self.error(at, f"{excerpt(value)} is no row. Write a list or a record.")
                value = _flattened(value) if isinstance(value, dict) else _packed(value)
            except json.JSONDecodeError as error:
                # A line that was cut short shows only on the next.
                last = max(at, len(text[: error.pos].rstrip()) - 1)
                raise self.error(last, f"this is not valid JSON ({error.msg}). Correct it.") from None
            except InputError:
                raise
            except (ValueError, OverflowError, RecursionError):
                raise self.error(
                    at, "a number is too long, or lists are too deep. Correct the row."
                ) from None
            yield Row(value, at, stop)
            at = self._past_space(stop)
            if text.startswith(",", at):
                at = self._past_space(at + 1)
        if self.opening and at == len(text):
            raise self.error(at, "the JSON array is not closed. Get a whole copy.")
        if self.opening and (after := self._past_space(at + 1)) < len(text):
            raise self.error(after, "more follows the array of rows. Write one array, or one row a line.")

    def extractor(self) -> Callable[[Offsets], bytes]:
        """Makes a file of some rows. It keeps none of what was parsed."""
        source = self.source
        spans = [row[1:] for row in self.rows]
        in_array = bool(self.opening)

        def extract(chosen: Offsets) -> bytes:
            text = source.text.decode() if len(chosen) else ""
            parts = [text[slice(*spans[row])].encode() for row in chosen.tolist()]
            return file_of(source, [b"[" + b", ".join(parts) + b"]"] if in_array else parts)

        return extract

    def _past_space(self, at: int) -> int:
        return space.end() if (space := SPACE.match(self.text, at)) else at

    def error(self, at: int, message: str) -> InputError:
        return self.source.error(message, line=_line_at(self.source, at))


class Records(Frame):
    """A key that a record lacks is a missing value. A list's entries have their positions as keys."""

    def __init__(self, source: Source, records: list[Any], starts: list[int]) -> None:
        records = [each if isinstance(each, dict) else dict(enumerate(each, 1)) for each in records]
        keys = dict.fromkeys(key for record in records for key in record)
        require_room(8 * len(records) * len(keys), source.name, "Give all records the same keys.")
        super().__init__({key: _column(records, key) for key in keys}, source.report)
        self.source = source
        self.starts = starts

    def block(self, column: int) -> Matrix:
        """As a frame's, but a fault is named by its line."""
        if self.kind_of(column) != "embedding":
            return super().block(column)

        def error(row: int, message: str) -> InputError:
            line = _line_at(self.source, self.starts[row])
            return self.source.error(f"{excerpt(self.names[column])} {message}", line=line)

        return stacked(list(self.data.values())[column], len(self), error)


def _column(records: list[dict[Any, Any]], key: Any) -> list[Any]:
    cells = [record.get(key) for record in records]
    # As floats, long ids would run together.
    if any(type(cell) is int and abs(cell) >= 2**53 for cell in cells):
        return [None if cell is None else str(cell) for cell in cells]
    return cells


def _line_at(source: Source, letters: int) -> int:
    return source.line_at(len(source.text.decode()[:letters].encode()))


def json_records(source: Source) -> Records | None:
    """The file as columns, if all its rows are records."""
    rows = Document(source).rows
    if not all(isinstance(row.value, dict) for row in rows):
        return None
    source.report.facts["format"] = "jsonl"
    return Records(source, [row.value for row in rows], [row.start for row in rows])


def read_json_rows(source: Source, options: ReadOptions) -> Table:
    document = Document(source)
    rows = document.rows
    first = document.rows[0].value
    for row in rows:
        if isinstance(row.value, dict) != isinstance(first, dict):
            raise document.error(row.start, "lists and records are mixed. Write all rows alike.")
        if not isinstance(first, dict) and len(row.value) != len(first):
            raise document.error(
                row.start, f"the row has not {len(first)} entries, as the first has. Correct it."
            )
        if isinstance(first, np.ndarray) and not isinstance(row.value, np.ndarray):
            raise document.error(row.start, "the row holds more than numbers, unlike the first. Correct it.")
    if len(rows) == 1 and isinstance(first, dict) and not document.opening:
        raise source.error(
            "this is one JSON object, and not a record for each row. Write JSON Lines, as "
            "to_json(orient='records', lines=True) does in pandas, or jq -c '.KEY[]' for a list inside."
        )
    values = [row.value for row in rows]
    if isinstance(first, np.ndarray):
        table = Table(np.array(values), Labels.counting(len(rows)), source.report)
        table = with_chosen_columns(source, table, options)
    else:
        records = Records(source, values, [row.start for row in rows])
        table = table_of_frame(records, column_choice(source, records.names, options))
    spans = [row[1:] for row in rows]
    names = table.names

    def place(row: int, column: int) -> str:
        line = _line_at(source, spans[row][0])
        return f"{source.name}, line {line} (row {row + 1})" + (f", column {names[column]}" if names else "")

    return replace(table, place=place, extract=document.extractor())


def _packed(value: Any) -> Any:
    """A list of numbers becomes an array, in a quarter of the memory."""
    if not isinstance(value, list) or not value:
        return value
    if NUMBER_TYPES.issuperset(map(type, value)):
        return np.array(value, float)
    if all(map(_is_amount, value)) and _spells_numbers(value):
        return np.array([number_in_cell(each) if isinstance(each, str) else each for each in value], float)
    return [_packed(each) for each in value]


def _is_amount(entry: Any) -> bool:
    if isinstance(entry, str):
        return is_missing(entry) or (is_number(entry) and "," not in entry)
    return type(entry) in NUMBER_TYPES


def _spells_numbers(entries: list[Any]) -> bool:
    """As in ["0.5", "1"] and ["n/a", 1]. In ["12", 0.5] the text is an id, and in ["12", "7"] it may be."""
    texts = [each for each in entries if isinstance(each, str) and not is_missing(each)]
    if not texts:
        return not all(isinstance(each, str) for each in entries)
    return not all(map(str.isdecimal, texts))


def _holds_a_list(entry: Any) -> bool:
    return isinstance(entry, dict) and any(isinstance(each, list) for each in entry.values())


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """The keys of a record inside a record are named as in `metadata.year`."""
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat.update(_flattened(value, f"{prefix}{key}."))
        elif isinstance(value, list) and len(value) == 1 and _holds_a_list(value[0]):
            # Embedding services answer with a list of one record.
            flat.update(_flattened(value[0], f"{prefix}{key}."))
        else:
            flat[prefix + key] = _packed(value)
    return flat
