"""How much memory is free, and how much a user allows."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from numbers import Real
from time import monotonic

import numpy as np

from submax.errors import InputError, UsageError
from submax.support.cgroups import memory_left
from submax.support.sharing import Shared

ASSUMED_FREE = 8e9  # where the system does not say
NEVER_REFUSED = 1 << 24
UNITS = " kmgt"
M_TRIM_THRESHOLD = -1
M_MMAP_THRESHOLD = -3
DEFAULT_MMAP_THRESHOLD = 1 << 17  # glibc's


def free_bytes() -> float:
    free = ASSUMED_FREE
    with suppress(AttributeError, ValueError, OSError):
        free = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    with suppress(OSError), open("/proc/meminfo") as file:
        if found := re.search(r"MemAvailable:\s*(\d+) kB", file.read()):
            free = int(found[1]) * 1024
    return min(free, memory_left())


@lru_cache(1)
def _lately_free(second: int) -> float:
    """Asking the system takes as long as a whole small run."""
    return free_bytes()


def allowance(memory: float | str | None) -> float:
    """Bytes, from a number of them or a size such as "2G" or "500 MB". By default, half of what is free."""
    if memory is None:
        return _lately_free(int(monotonic())) / 2
    if isinstance(memory, Real) and not isinstance(memory, bool) and float(memory) >= 0:
        return float(memory)
    found = re.fullmatch(r"(\d+\.?\d*(?:e\d{1,2})?|\.\d+) *([kmgt]?)(i?)b?", str(memory).strip().lower())
    if not found:
        raise UsageError(f"--memory takes a size such as 500M or 2G, not {memory!r}.")
    return float(found[1]) * float((1024 if found[3] else 1000) ** UNITS.index(found[2] or " "))


def size_text(size: float) -> str:
    power = max(power for power in range(len(UNITS)) if size >= 1000**power or power == 0)
    return f"{size / 1000**power:,.1f} {UNITS[power].upper().strip()}B"


def require_room(size: float, what: str, remedy: str, allowed: float | None = None) -> None:
    """Refuse before allocating. `allowed` defaults to all that is free."""
    if size < NEVER_REFUSED:
        return
    limit = free_bytes() if allowed is None else allowed
    if size > limit:
        where = "free" if allowed is None else "allowed by --memory"
        raise InputError(f"{what} needs about {size_text(size)}, and {size_text(limit)} is {where}. {remedy}")


@cache
def keep_freed_memory() -> None:
    """Spare the page faults of arrays that come and go, which can take half of the time.

    glibc hands freed memory straight back to the system, until it has seen a larger block freed.
    """
    np.empty(1 << 24, np.uint8)


@contextmanager
def _untrimmed() -> Iterator[None]:
    """The same on a Dask worker, which tells glibc to hand back all at once. That doubles a pass's time."""
    import ctypes

    trim_at = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    set_option = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if set_option is None or not trim_at.isdecimal():
        yield
        return
    set_option(M_TRIM_THRESHOLD, 1 << 26)
    set_option(M_MMAP_THRESHOLD, 1 << 25)
    try:
        yield
    finally:
        set_option(M_TRIM_THRESHOLD, int(trim_at))
        set_option(M_MMAP_THRESHOLD, DEFAULT_MMAP_THRESHOLD)


untrimmed = Shared(_untrimmed)
