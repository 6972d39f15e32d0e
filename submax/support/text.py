"""Users' text with its control characters spelt out."""

import re

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """So that a terminal shows them, and obeys none."""
    return CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))
