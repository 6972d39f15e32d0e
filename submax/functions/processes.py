"""Evaluations in other processes of this machine.

loky starts them, since it needs no guard in the user's main module. Its executor is not used: that needs
psutil or pgrep to end a worker, restarts one that has loaded a large model, and gives up all when one dies.
"""

import faulthandler
import os
import signal
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

from joblib.externals.loky.backend import get_context
from joblib.externals.loky.backend.utils import kill_process_tree

from submax.functions.caller import Members, Outcome
from submax.functions.shipping import PackedFunction, UnpackingCaller
from submax.functions.workers import TUNING, Threads
from submax.support.cores import core_count

THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Processes(Threads):
    """Each thread hands its tasks to a process of its own, which gets the function once, as it starts."""

    name = "processes"
    task_seconds = TUNING.process_task_seconds

    def __init__(self, function: PackedFunction, slots: int) -> None:
        share = str(max(1, core_count() // slots))
        limits = {name: os.environ.get(name, share) for name in THREAD_LIMITS}
        self._processes = [WorkerProcess(function, limits) for _ in range(slots)]
        super().__init__(self._processes)

    def _start_threads(self) -> None:
        """All at once, so that no later round waits for their imports."""
        while self._started < self.slots:
            self._processes[self._started].start()
            super()._start_threads()

    def close(self) -> None:
        super().close()
        for process in self._processes:
            process.close()


class WorkerProcess:
    """One thread calls it, and any may close it. After a death it starts anew."""

    def __init__(self, function: PackedFunction, environment: dict[str, str]) -> None:
        self._function = function
        self._environment = environment
        self._process: Any = None
        self._is_closed = False
        self._lock = threading.Lock()

    def start(self) -> None:
        with self._lock:
            if self._process is None and not self._is_closed:
                self._connection, theirs = Pipe()
                arguments = theirs, self._function, os.getpid()
                process = get_context("loky").Process(target=serve, args=arguments, env=self._environment)
                # Only once this copy is closed does the worker's death show, as the end of the pipe.
                with theirs:
                    process.start()
                self._process = process

    def __call__(self, sets: Sequence[Members]) -> Outcome | BaseException | None:
        self.start()
        try:
            self._connection.send(sets)
            answer: Outcome | BaseException = self._connection.recv()
        except (EOFError, OSError):
            self._kill()
            return None
        return answer

    def _kill(self) -> None:
        with self._lock:
            if self._process is not None and self._process.is_alive():
                kill_with_descendants(self._process)
            self._process = None

    def close(self) -> None:
        self._is_closed = True
        self._kill()


def serve(connection: "Connection[Any, Any]", function: PackedFunction, parent: int) -> None:
    """All that a worker does."""

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.05)
        os._exit(1)

    # Ctrl-C reaches every process of the terminal, and is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=end_with_parent, daemon=True).start()
    if sys.stderr is not None:
        faulthandler.enable()
    call = UnpackingCaller(function)
    with suppress(EOFError, ConnectionError):
        while True:
            sets = connection.recv()
            try:
                connection.send(call(sets))
            except KeyboardInterrupt:
                connection.send(KeyboardInterrupt())


def kill_with_descendants(process: Any) -> None:
    if not os.path.exists("/proc/self/stat"):
        # Systems without /proc come with the tools that loky calls.
        kill_process_tree(process)
        return
    children = _children()
    family = [process.pid]
    for pid in family:
        family += children.pop(pid, [])
        with suppress(ProcessLookupError, PermissionError):
            os.kill(pid, signal.SIGKILL)
    process.join()


def _children() -> dict[int, list[int]]:
    children = defaultdict(list)
    for process in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, IndexError), open(f"/proc/{process}/stat", "rb") as file:
            # The state and the parent follow the name, which is in brackets and may hold anything.
            parent = int(file.read().rpartition(b")")[2].split()[1])
            children[parent].append(int(process))
    return children
