"""What a single cell of text looks like."""

import re

from submax.kernels.text.scanner import MISSING_WORDS

NUMBER = re.compile(r"[-+]?(([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?|inf(inity)?)", re.IGNORECASE)
WHOLE_AS_DECIMAL = re.compile(r"-?[0-9]{1,17}([.,]0+|[.,][0-9]{1,30}[eE][-+]?[0-9]{1,2}|[eE]\+[0-9]{1,2})")
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,15}")
GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?")  # 1.250 and 1.250.000,5


def is_infinity(cell: str) -> bool:
    return cell.lower().removeprefix("+") in ("inf", "infinity")


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def is_truth(cell: str) -> bool:
    """Among numbers these count as 1 and 0."""
    return cell.lower() in ("true", "false")


def is_missing(cell: str) -> bool:
    return cell.lower().encode(errors="replace") in MISSING_WORDS


def is_text(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


def number_in_cell(cell: str) -> float:
    return float(cell.replace(",", ".")) if is_number(cell) else float("nan")


def loose_number(cell: str) -> float:
    """Whatever Python takes for one, as the text of a frame's cell may be."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return float("nan")


def integer_id(cell: str) -> int | None:
    """The integer below 2^53 that `12`, `12.0` or `1.2e+01` stands for. `007` is not one."""
    if PLAIN_INTEGER.fullmatch(cell):
        number = int(cell)
    elif WHOLE_AS_DECIMAL.fullmatch(cell) and number_in_cell(cell).is_integer():
        number = int(number_in_cell(cell))
    else:
        return None
    return number if abs(number) < 2**53 else None


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    numbers = [integer_id(cell) for cell in cells]
    return numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return bool(filled) and 2 * sum(is_number(cell) or is_truth(cell) for cell in filled) > len(filled)
