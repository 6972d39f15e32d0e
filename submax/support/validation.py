"""Range checks for settings, shared by the library and the command line."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from submax.errors import InputError, UsageError, unknown_name


def whole_number(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise UsageError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def number_in(name: str, value: object, low: float, high: float, ends: str = "()") -> float:
    """Check against an interval whose `ends` are written as in mathematics, such as "(]"."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if low < number < high or (number == low and ends[0] == "[") or (number == high and ends[1] == "]"):
            return number
    limits = f"{'at least' if ends[0] == '[' else 'above'} {low:g}"
    if high != float("inf"):
        limits += f" and {'at most' if ends[1] == ']' else 'below'} {high:g}"
    raise UsageError(f"{name} must be a number {limits}, not {value!r}.")


def finite_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise UsageError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise unknown_name(name, value, choices)
    return value


def check_scale(largest: float, count: float, what: str) -> None:
    if not largest * count < 1e300:
        raise InputError(f"The {what} are so large that their sum overflows. Scale them down.")
    if 0 < largest < 1e-250:
        raise InputError(f"The {what} are so small that fractions of them underflow. Scale them up.")
