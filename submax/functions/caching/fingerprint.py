"""The digests by which a cache knows its function and its items.

They see no data. Whether the function still gives the recorded values is found by asking it, in `recheck.py`.
"""

import hashlib
import inspect
from collections.abc import Hashable, Iterable
from functools import partial
from textwrap import dedent
from typing import Any, NamedTuple

from submax.functions.importing import Origin

OF_SOURCE = "source "


class Fingerprint(NamedTuple):
    """`function` is a digest of the source, or a bare one of a version, or empty where there is neither."""

    function: str
    items: str

    def knows_function_of(self, recorded: "Fingerprint") -> bool:
        """Whether the two can be compared. submax 0.1 wrote bare digests of code and data too."""
        if self.function.startswith(OF_SOURCE):
            return recorded.function.startswith(OF_SOURCE)
        return bool(self.function)


def fingerprint(
    function: Any, origin: Origin | None, version: str | None, ids: Iterable[Hashable]
) -> Fingerprint:
    items = digest(*map(repr, ids))
    if version is not None:
        return Fingerprint(digest(str(version)), items)
    source = f"{origin.name}\n{origin.source}" if origin else _source_of(function)
    lines = [line.rstrip() for line in dedent(source).splitlines()]
    code = [line for line in lines if line and not line.lstrip().startswith("#")]
    return Fingerprint(OF_SOURCE + digest(*code) if code else "", items)


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="backslashreplace")).hexdigest()


def _source_of(function: Any) -> str:
    """Text, unlike bytecode, is the same in every version of Python."""
    function = inspect.unwrap(function)
    if isinstance(function, partial):
        return _source_of(function.func)
    if not (inspect.isroutine(function) or inspect.isclass(function)):
        function = type(function).__call__
    # A lambda's source is its whole line, which may well hold k and the seed.
    if getattr(function, "__name__", "") == "<lambda>":
        return ""
    try:
        return inspect.getsource(function)
    except (OSError, TypeError, SyntaxError):
        return ""
