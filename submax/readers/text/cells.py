"""What a single cell of text looks like."""

import re

from submax.kernels.text.scanner import MISSING_WORDS

NUMBER = re.compile(r"[-+]?(([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?|inf(inity)?)", re.IGNORECASE)
WHOLE_AS_DECIMAL = re.compile(r"-?[0-9]{1,17}([.,]0+|[.,][0-9]{1,30}[eE][-+]?[0-9]{1,2}|[eE]\+[0-9]{1,2})")
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,15}")

TAIL_WORDS = frozenset(["source", "src", "from", "tail", "start", "origin", "init", "sender", "orig"])
HEAD_WORDS = frozenset(
    ["target", "dst", "dest", "destination", "to", "head", "end", "term", "receiver", "tgt"]
)
OTHER_HEADINGS = frozenset(
    [
        "node",
        "vertex",
        "id",
        "name",
        "label",
        "user",
        "item",
        "movie",
        "index",
        "weight",
        "rating",
        "selected",
    ]
)


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def is_truth(cell: str) -> bool:
    """Among numbers these count as 1 and 0."""
    return cell.lower() in ("true", "false")


def is_missing(cell: str) -> bool:
    return cell.lower().encode() in MISSING_WORDS


def is_text(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


def number_in_cell(cell: str) -> float:
    return float(cell.replace(",", ".")) if is_number(cell) else float("nan")


def integer_id(cell: str) -> int | None:
    """The integer below 2^53 that `12`, `12.0` or `1.2e+01` stands for. `007` is not one."""
    if PLAIN_INTEGER.fullmatch(cell):
        number = int(cell)
    elif WHOLE_AS_DECIMAL.fullmatch(cell) and number_in_cell(cell).is_integer():
        number = int(number_in_cell(cell))
    else:
        return None
    return number if abs(number) < 2**53 else None


def words(heading: str) -> list[str]:
    """`FromNodeId`, `from_node_id` and `FROM NODE ID` all give from, node, id."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading)]


def is_heading(cell: str) -> bool:
    """Whether the cell is a word that heads columns, such as `Source` or `node_1`."""
    found = [word.removesuffix("id") or word for word in words(cell)]
    known = TAIL_WORDS | HEAD_WORDS | OTHER_HEADINGS
    return bool(found) and found[0] in known and all(word in known or len(word) == 1 for word in found)
