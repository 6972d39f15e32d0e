"""Remembering what has been worked out about the last few sets."""

from collections.abc import Callable
from typing import Any, TypeVar

from submax.support.arrays import Items

T = TypeVar("T")


def remembered(memory: dict[bytes, Any], items: Items, work: Callable[[], T], most: int) -> T:
    found: T | None = memory.get(key := items.tobytes())
    if found is None:
        found = memory[key] = work()
        for old in list(memory)[:-most]:
            memory.pop(old, None)
    return found
