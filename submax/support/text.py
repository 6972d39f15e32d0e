"""Text for people: control characters spelt out, and round times."""

import math
import re

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
UNITS = [("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1)]
ROUND_NUMBERS = (1, 2, 3, 5, 10, 15, 20, 30, 45)


def printable(text: object) -> str:
    """So that a terminal shows them, and obeys none."""
    return CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def duration(seconds: float) -> str:
    """No finer than a forecast deserves."""
    name, length = next((unit for unit in UNITS if seconds >= 0.87 * unit[1]), UNITS[-1])
    amount = max(seconds / length, 1)
    count = min(ROUND_NUMBERS, key=lambda each: abs(math.log(each / amount)))
    if amount > 55:
        count = int(float(f"{amount:.1g}"))
    return f"{count:,} {name}{'s' * (count != 1)}"
