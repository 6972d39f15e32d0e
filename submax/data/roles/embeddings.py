"""Columns whose cells are lists of numbers, real or written out as text."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np

from submax.data.roles.names import words
from submax.data.roles.tuning import TUNING
from submax.errors import InputError, excerpt
from submax.support.arrays import Floats
from submax.support.memory import require_room
from submax.support.ticks import tick

# "lists" are those of a few whole numbers, such as a range, which do not outrank other columns.
Kind = Literal["number", "text", "embedding", "lists"]

EMBEDDING_WORD = re.compile(r"emb|embed\w*|vec|vectors?|features?|encodings?|descriptors?|fingerprints?")
TOKEN_WORDS = frozenset(["ids", "mask", "tokens", "labels"])
CALL = re.compile(r"(?:np\.)?(?:array|tensor)\((\[.*\])[^\[\]]*\)", re.DOTALL)
NUMPY_SCALAR = re.compile(r"np\.(?:float|u?int)\d+\(([^()]*)\)")
BARE_LIST = re.compile(r"[-+]?\.?[0-9][-+.0-9eE]*+[, ]")
POINT = re.compile(r"(?i)(?:SRID=\d+;)?POINT ?Z? ?\( *([^ ()]+) +([^ ()]+)(?: +[^ ()]+)? *\)")  # in WKT
OPENING = re.compile(
    r"(?:(?:np\.)?array\(|tensor\()?[\[({]+\s*(?:[-+]?\.?[0-9]|np\.|nan|null)", re.IGNORECASE
)


def opens_list(cell: Any) -> bool:
    return (
        (OPENING.match(cell) or POINT.match(cell)) is not None
        if isinstance(cell, str)
        else isinstance(cell, list | tuple | np.ndarray)
    )


def numbers_of(cell: Any) -> Floats | None:
    """The numbers in a list, or in its text as JSON, Python, NumPy, PyTorch or PostgreSQL write it."""
    try:
        if isinstance(cell, str):
            return np.array(_parts(cell), float)
        array = np.asarray(cell)
        is_real = array.dtype.kind in "biuf" or not any(isinstance(each, str | bytes) for each in array.flat)
        return array.astype(float).ravel() if array.ndim and array.dtype.kind in "biufO" and is_real else None
    except (TypeError, ValueError, OverflowError):
        return None


def _parts(text: str) -> list[str]:
    if point := POINT.fullmatch(text):
        return list(point.groups())
    if call := CALL.fullmatch(text):
        text = call[1]
    if "np." in text:
        text = NUMPY_SCALAR.sub(r"\1", text)
    if BARE_LIST.match(text):
        text = f"[{text}]"
    if text[:1] + text[-1:] not in ("[]", "()", "{}") or "_" in text:
        raise ValueError(text)
    inner = text[1:-1].replace("[", " ").replace("]", " ").replace("null", "nan").replace("None", "nan")
    return inner.split(",") if "," in inner else inner.split()


def _is_bare_list(cell: Any) -> bool:
    """Fractions without brackets, as in `0.5 1.5`. One number may hold commas too, but not two points."""
    return isinstance(cell, str) and cell.count(".") > 1 and BARE_LIST.match(cell) is not None


def _is_cut_short(cell: Any) -> bool:
    return isinstance(cell, str) and "..." in cell and numbers_of(re.sub(r"\.\.\.,?", "", cell)) is not None


def kind_of_lists(name: str, cells: Sequence[Any]) -> Kind:
    """Judged by the first cells that are not missing. What is no list of numbers is "text"."""
    cells = cells[: TUNING.list_cells]
    is_named = any(map(EMBEDDING_WORD.fullmatch, words(name)))
    opened = [cell for cell in cells if opens_list(cell) or (is_named and _is_bare_list(cell))]
    if any(map(_is_cut_short, opened)) or any(isinstance(cell, str) and POINT.match(cell) for cell in opened):
        return "embedding"
    lists = [numbers for numbers in map(numbers_of, opened) if numbers is not None and len(numbers)]
    if 2 * len(lists) <= len(cells):
        return "text"
    length, count = Counter(map(len, lists)).most_common(1)[0]
    is_tokens = bool(TOKEN_WORDS.intersection(words(name)[-1:]))
    if is_named and not is_tokens:
        return "embedding"
    has_fractions = any(np.any(np.floor(numbers) < numbers) for numbers in lists)
    if (
        not is_tokens
        and length > 1
        and 2 * count > len(lists)
        and (has_fractions or length >= TUNING.long_list)
    ):
        return "embedding"
    return "lists" if count == len(cells) else "text"


def stacked(cells: Iterable[Any], height: int, error: Callable[[int, str], InputError]) -> Floats:
    """A row for each cell, of NaN where that is None or an empty list. `error` is given the row at fault."""
    matrix = None
    for row, cell in enumerate(cells):
        tick()
        if cell is None:
            continue
        numbers = numbers_of(cell)
        if numbers is None and _is_cut_short(cell):
            raise error(
                row,
                "holds a list that was cut short with '...' when it was printed, so most of its numbers are "
                "lost. Write the file again as Parquet, or with each array's tolist().",
            )
        if numbers is None:
            raise error(row, f"holds {excerpt(cell)}, which is not a list of numbers. Correct it.")
        if not len(numbers):
            continue
        if matrix is None:
            require_room(8 * height * len(numbers), "The column of lists", "Use a part of the table.")
            matrix = np.full((height, len(numbers)), np.nan)
        if len(numbers) != matrix.shape[1]:
            raise error(
                row,
                f"holds lists that differ in length: {len(numbers)} here, and {matrix.shape[1]} above. "
                "Correct the row, or leave the column out.",
            )
        matrix[row] = numbers
    return np.full((height, 1), np.nan) if matrix is None else matrix
