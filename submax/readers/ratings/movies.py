"""Titles and genres: MovieLens's movies.csv, movies.dat and u.item."""

import re
from collections.abc import Hashable, Iterator

from submax.data.ratings import Movies
from submax.data.roles.cells import integer_id
from submax.data.roles.names import is_heading, words
from submax.kernels.text.scanner import ScanFault
from submax.readers.options import ReadOptions
from submax.readers.source import FilePath, Source
from submax.readers.text.id_list import numbered_lines
from submax.readers.text.layout import find_layout

# The order of the flags that end each line of u.item.
FLAGGED_GENRES = (
    "unknown Action Adventure Animation Children's Comedy Crime Documentary Drama Fantasy Film-Noir Horror "
    "Musical Mystery Romance Sci-Fi Thriller War Western"
)
FLAGS = len(FLAGGED_GENRES.split())

Line = tuple[int, str, str, list[str]]  # its number, the id, the title and the genres


def read_movies(path: FilePath, encoding: str | None = None) -> Movies:
    """Read each movie's id, perhaps its title, and its genres, which | separates.

    Args:
        path: A file like MovieLens's movies.csv, movies.dat or u.item, or "-" for standard input.
        encoding: Such as "utf-8" or "cp1252". By default it is detected.
    """
    source = Source(path, encoding)
    first = source.text[:4000].strip().splitlines()[:1]
    if first and re.search(rb"(\|[01]){19}\s*$", first[0]):
        lines = _split(source, "|", FLAGS + 2)
    else:
        lines = _split(source, "::", 3) if first and b"::" in first[0] else _delimited(source)
    genres: dict[Hashable, list[str]] = {}
    titles: dict[Hashable, str] = {}
    for number, text, title, listed in lines:
        movie = text if integer_id(text) is None else integer_id(text)
        if genres.setdefault(movie, listed) != listed:
            raise source.error(
                f"the movie {text} has other genres on an earlier line. Keep one.", line=number
            )
        if title:
            titles[movie] = title
    return Movies(genres, titles, source.report.notices)


def _split(source: Source, separator: str, fewest: int) -> Iterator[Line]:
    for number, line in numbered_lines(source):
        cells = [cell.strip() for cell in line.split(separator)]
        if len(cells) < fewest:
            raise source.error(
                f"the row has {len(cells)} fields, too few for its genres. Correct it.", line=number
            )
        if separator == "::":
            yield number, cells[0], "::".join(cells[1:-1]), cells[-1].split("|")
        else:
            flags = zip(FLAGGED_GENRES.split(), cells[-FLAGS:], strict=True)
            yield number, cells[0], cells[1], [genre for genre, flag in flags if flag == "1"]


def _delimited(source: Source) -> Iterator[Line]:
    # A bar separates genres here, never columns.
    counts = {each: source.opening.count(each.encode()) for each in "\t;,"}
    lines = source.opening.count(b"\n") or source.opening.count(b"\r")
    delimiter = next((each for each in "\t;" if counts[each] >= max(lines / 2, 1)), ",")
    layout = find_layout(source, ReadOptions(delimiter=delimiter, header=False))
    columns = layout.filled_columns()
    names = [" ".join(words(cell)) for cell in layout.rows[0].cells]
    has_header = any(name in ("genre", "genres") for name in names) or is_heading(layout.rows[0].cells[0])
    columns = columns[1:] if has_header and not names[columns[0]] else columns
    if len(columns) < 2:
        raise source.error("a row needs a movie's id and its genres. Check the file.", offset=layout.start)
    headed = {name.removesuffix("s"): at for at, name in enumerate(names)} if has_header else {}
    genre = headed.get("genre", columns[-1])
    title = headed.get("title", columns[1] if len(columns) > 2 else None)
    movie = next((at for name, at in headed.items() if name.endswith("id")), columns[0])
    scanner = layout.scanner()
    line, line_start = source.line_at(layout.start), layout.start
    with source.scanning(layout.width):
        if has_header:
            scanner.cells()
        while cells := scanner.cells():
            if len(cells) <= max(movie, genre, title or 0) or any(cells[layout.width :]):
                raise ScanFault("width", scanner.row_start, len(cells))
            line += len(source.text[line_start : scanner.row_start].splitlines())
            line_start = scanner.row_start
            yield line, cells[movie], "" if title is None else cells[title], cells[genre].split("|")
