"""The limits that a container or a batch system sets on this process, through cgroups v1 or v2."""

import math
import os
import re
from contextlib import suppress
from functools import cache

MOUNT = "/sys/fs/cgroup"
MEMBERSHIP = "/proc/self/cgroup"
# The files of the limit and of the use, and the prefix of the totals in memory.stat: for v2, and for v1.
MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


@cache
def cpu_quota() -> float:
    """In cores. Infinite without a limit."""
    least = math.inf
    for folder in _groups("cpu"):
        words = _text(folder, "cpu.max").split()
        words = words or [_text(folder, "cpu.cfs_quota_us"), _text(folder, "cpu.cfs_period_us")]
        # No limit is written as "max" or -1.
        with suppress(ValueError):
            quota, period = map(int, words)
            if quota > 0 and period > 0:
                least = min(least, quota / period)
    return least


def memory_left() -> float:
    """Bytes. Cached files count as free, since they make way. Infinite without a limit."""
    least = math.inf
    for folder in _groups("memory"):
        for limit_file, use_file, prefix in MEMORY_FILES:
            with suppress(ValueError):
                limit, used = int(_text(folder, limit_file)), int(_text(folder, use_file) or 0)
                files = re.findall(rf"(?m)^{prefix}(?:in)?active_file (\d+)", _text(folder, "memory.stat"))
                least = min(least, limit - max(used - sum(map(int, files)), 0))
    return max(least, 0)


def _groups(controller: str) -> list[str]:
    """The folders of this process's group and of those above it, whose limits all apply.

    A container may see its own group at the top, and then the deeper folders are missing.
    """
    paths = {MOUNT: "", os.path.join(MOUNT, controller): ""}
    for controllers, path in re.findall(r"(?m)^\d+:([^:\n]*):(.*)", _text(MEMBERSHIP)):
        if not controllers:
            paths[MOUNT] = path
        elif controller in controllers.split(","):
            paths[os.path.join(MOUNT, controller)] = paths[os.path.join(MOUNT, controllers)] = path
    folders = []
    for top, path in paths.items():
        names = [name for name in path.split("/") if name]
        folders += [os.path.join(top, *names[:depth]) for depth in range(len(names) + 1)]
    return folders


def _text(*path: str) -> str:
    try:
        with open(os.path.join(*path), "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
