"""joblib's loky executor, mended for slim containers and large models."""

import math
import os
import signal
from collections import defaultdict
from contextlib import suppress
from functools import partial
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor, process_executor


class Executor(ProcessPoolExecutor):  # type: ignore[misc]
    """loky needs psutil or pgrep to end its workers, on closing or when one has died. This does not."""

    def _start_executor_manager_thread(self) -> None:
        super()._start_executor_manager_thread()
        # Systems without /proc come with the tools that loky calls.
        if os.path.exists("/proc/self/stat"):
            self._executor_manager_thread.kill_workers = partial(_kill_workers, self._processes)


def let_worker_grow() -> None:
    """With psutil, loky takes 300 MB more than after the first task for a leak, and restarts the worker."""
    process_executor._MAX_MEMORY_LEAK_SIZE = math.inf


def _kill_workers(workers: dict[int, Any], reason: str = "") -> None:
    """And the programs that they have started."""
    children = _children()
    while workers:
        _, worker = workers.popitem()
        doomed = [worker.pid] if worker.is_alive() else []
        while doomed:
            process = doomed.pop()
            doomed += children.pop(process, [])
            with suppress(ProcessLookupError, PermissionError):
                os.kill(process, signal.SIGKILL)
        worker.join()


def _children() -> dict[int, list[int]]:
    children = defaultdict(list)
    for process in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, IndexError), open(f"/proc/{process}/stat", "rb") as file:
            # The state and the parent follow the name, which is in brackets and may hold anything.
            parent = int(file.read().rpartition(b")")[2].split()[1])
            children[parent].append(int(process))
    return children
