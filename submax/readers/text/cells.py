"""What a single cell of text looks like."""

import re

from submax.kernels.text.scanner import MISSING_WORDS

NUMBER = re.compile(r"[-+]?(([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?|inf(inity)?)", re.IGNORECASE)
WHOLE_AS_DECIMAL = re.compile(r"-?[0-9]{1,17}([.,]0+|[.,][0-9]{1,30}[eE][-+]?[0-9]{1,2}|[eE]\+[0-9]{1,2})")
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,15}")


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
