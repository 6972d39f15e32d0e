"""The text of word2vec, fastText, GloVe and node2vec: a token and its numbers on each line."""

import re
from collections import Counter

from submax.data.labels import Labels
from submax.data.roles.cells import integer_id, is_missing, is_number, is_truth
from submax.data.roles.names import is_heading
from submax.data.table import Table
from submax.errors import excerpt
from submax.kernels.text.vector_rows import LineFault, token_rows
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.tables.column_choice import with_columns_after_ids
from submax.readers.vectors.lines import file_of, first_lines, lines_at, most_lines, place_by_line
from submax.support.arrays import Offsets

SUFFIXES = (".vec", ".emb", ".emd", ".embeddings", ".w2v")
COUNTS = re.compile(rb"[ \t]*([0-9]{1,12})[ \t]+([1-9][0-9]{0,6})[ \t]*")
NARROWEST_EMBEDDING = 25  # GloVe's. A narrower file may well be a table that somebody has edited


def holds_word_vectors(source: Source, options: ReadOptions) -> bool:
    """Without a count line or a telling name, a file that is more like a table is left to be one."""
    counts, rows = _opening(source)
    if counts or not rows:
        return bool(counts)
    has_table_options = options.delimiter or options.header or options.decimal_comma
    if has_table_options or options.id_column not in (None, 1, "1"):
        return False
    width = _usual_width(rows)
    if width < 1 or not all(len(row) > width and all(map(_is_value, row[-width:][:40])) for row in rows):
        return False
    tokens = [" ".join(row[:-width]) for row in rows]
    if 4 * len(set(tokens)) < 3 * len(tokens):
        return False
    quoted = [len(token) > 2 and token[0] == token[-1] == '"' for token in tokens if token[0] == '"']
    if quoted and all(quoted):
        return False
    if _may_be_header(rows[0]) and not {"#", "%", '"'}.intersection(tokens[1:]):
        return False
    if source.inner_name.endswith(SUFFIXES) and all(integer_id(token) is not None for token in tokens):
        return True
    words = [token for token in tokens if not (_is_value(token) or is_truth(token) or token[0] in "#%")]
    is_spaced = all(line[0].count(b"\t") < min(2, width) for line in first_lines(source.text))
    return is_spaced and 2 * len(words) >= len(tokens) and not any(map(_is_delimited, words[:1]))


def read_word_vectors(source: Source, options: ReadOptions) -> Table:
    counts, rows = _opening(source)
    width = int(counts[2]) if counts else _usual_width(rows)
    text = source.text
    if width < 1:
        raise source.error("no line has a token and numbers, with spaces between. Leave out --input-format.")
    try:
        leads, values, offsets = token_rows(text, counts.end() if counts else 0, width, most_lines(text))
    except LineFault as fault:
        kind, start, stop = fault.args
        field = excerpt(text[start:stop].decode())
        problem = "the line is too short" if kind == "short" else f"{field} is no number"
        raise source.error(
            f"{problem}, and a token with {width} numbers is expected. Correct the line.", offset=start
        ) from None
    if counts and int(counts[1]) != len(values):
        raise source.error(
            f"{int(counts[1]):,} vectors are declared, and the file has {len(values):,}. "
            "Get a whole copy, or correct the number.",
            offset=counts.start(),
        )
    tokens = [lead.strip(b" \t").decode() for lead in leads]
    _check_tokens(source, tokens, offsets, width)
    if not counts:
        _note_doubts(source, tokens, offsets, width)

    def extract(chosen: Offsets) -> bytes:
        heading = [b"%d %d" % (len(chosen), width)] if counts else []
        return file_of(source, heading + lines_at(text, offsets[chosen]))

    labels = _labels(source, tokens, offsets)
    table = Table(values, labels, source.report, place=place_by_line(source, offsets), extract=extract)
    return with_columns_after_ids(source, table, options)


def _opening(source: Source) -> tuple[re.Match[bytes] | None, list[list[str]]]:
    """The count line if there is one, and the fields of the first lines that cannot be comments."""
    lines = first_lines(source.text)
    # Only ASCII's spaces part fields: a token may hold any other.
    split = [[field.decode() for field in line[0].split()] for line in lines]
    rows = [row for row in split if row and row[0][0] not in "#%"]
    counts = COUNTS.fullmatch(source.text, *lines[0].span()) if lines else None
    width = int(counts[2]) if counts else _usual_width(rows or split)
    rows = [
        row
        for row in split
        if row and (row[0][0] not in "#%" or (len(row) == width + 1 and all(map(_is_value, row[1:]))))
    ]
    if not counts or len(rows) < 2 or int(counts[2]) != _usual_width(rows[1:]):
        return None, rows
    # Above pairs of numbers, `6 1` is one more pair.
    return (None, rows) if int(counts[2]) == 1 and is_number(rows[1][0]) else (counts, rows[1:])


def _usual_width(rows: list[list[str]]) -> int:
    """Among equals the first wins, since a file may be cut short."""
    return Counter(len(row) - 1 for row in rows).most_common(1)[0][0] if rows else 0


def _is_value(field: str) -> bool:
    """Decimal commas and `inf` are a table's."""
    return (is_number(field) and "," not in field and "n" not in field.lower()) or is_missing(field)


def _is_delimited(token: str) -> bool:
    """As `a,` is in `a, 1.5`, or `a,2020-01-01` in a row with a time."""
    return len(token) > 1 and any(mark in token for mark in ",;|")


def _may_be_header(row: list[str]) -> bool:
    """As `country 2019 2020` and `word 0 1 2` are."""
    numbers = [float(field) for field in row[1:] if _is_value(field) and is_number(field)]
    in_order = numbers in (sorted(set(numbers)), sorted(set(numbers), reverse=True))
    return in_order and (is_heading(row[0]) or all(field.isdecimal() for field in row[1:]))


def _check_tokens(source: Source, tokens: list[str], offsets: Offsets, width: int) -> None:
    """A token may be blank or hold spaces, unless that is the sign of a number too few or too many."""
    odd = [row for row, token in enumerate(tokens) if not token or " " in token or "\t" in token]
    are_numbers = bool(odd) and all(is_number(token) for token in tokens if token)
    for row in odd:
        last = re.split(r"[ \t]", tokens[row])[-1]
        if is_number(last) or are_numbers:
            raise source.error(
                f"the line is too {'long' if last else 'short'}, and a token with {width} numbers is "
                "expected. Correct the line.",
                offset=int(offsets[row]),
            )
        tokens[row] = tokens[row] or " "
    if odd:
        source.report.note(
            f"line {source.line_at(int(offsets[odd[0]]))} is taken to have the token "
            f"{excerpt(tokens[odd[0]])}. If that is not one token, correct the line."
        )


def _note_doubts(source: Source, tokens: list[str], offsets: Offsets, width: int) -> None:
    if all(map(is_number, tokens)):
        source.report.note(
            "the first number of each line is taken as its id. If it is a feature, pass --input-format csv."
        )
    marked = next((row for row, token in enumerate(tokens) if token.startswith(("#", "%"))), None)
    if marked is not None and width < NARROWEST_EMBEDDING:
        source.report.note(
            f"line {source.line_at(int(offsets[marked]))} is taken as the vector of "
            f"{excerpt(tokens[marked])}. If it is a comment, remove it."
        )


def _labels(source: Source, tokens: list[str], offsets: Offsets) -> Labels:
    """A token that comes again keeps its row, as `token#2`."""
    taken = set(tokens)
    if len(taken) == len(tokens):
        are_integers = all(integer_id(token) is not None for token in tokens)
        numbers = list(map(integer_id, tokens)) if are_integers else []
        return Labels(numbers if len(set(numbers)) == len(tokens) else tokens)
    ids = list(tokens)
    repeats = []
    seen: Counter[str] = Counter()
    for row, token in enumerate(tokens):
        seen[token] += 1
        if seen[token] > 1:
            while (name := f"{token}#{seen[token]}") in taken:
                seen[token] += 1
            ids[row] = name
            repeats.append(row)
    first = repeats[0]
    source.report.facts["tokens_repeated"] = len(repeats)
    source.report.note(
        f"line {source.line_at(int(offsets[first]))} has the token {excerpt(tokens[first])} again, and gets "
        f"the id {excerpt(ids[first])}. Any other repeat is numbered so too."
    )
    return Labels(ids)
