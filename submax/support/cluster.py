"""Work on a Dask cluster: one callable goes to each worker once, and tasks carry only its argument."""

import logging
import pickle
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from time import perf_counter
from typing import Any

from submax.errors import SubmaxError, described
from submax.support.extras import require
from submax.support.sharing import Shared
from submax.support.ticks import Abandoned, ticking

CONNECT_SECONDS = 4
IDLE_SECONDS = 60  # how long a cluster may be without workers
LOGGERS = (
    "distributed",
    "distributed.client",
    "distributed.core",
    "distributed.batched",
    "tornado.application",
)


class Cluster:
    """`scheduler` is an address, or a Client, which stays open. `pickled` holds a maker of the callable."""

    def __init__(self, scheduler: Any, pickled: bytes) -> None:
        self._distributed = distributed = _library()
        self._undo = ExitStack()
        self.client = self._undo.enter_context(connected(scheduler))
        self._name = f"submax-{uuid.uuid4().hex}"
        self._futures: set[Any] = set()
        self._checked = self._had_workers_at = perf_counter()

        # A plugin also reaches the workers that join or restart later.
        plugin = type("Payload", (distributed.WorkerPlugin,), {})()
        plugin.pickled = pickled
        try:
            self.client.register_plugin(_sweeper(distributed, self.client.id, self._name), name=self._name)
            self.client.register_plugin(plugin, name=self._name)
            threads = self.client.nthreads()
            self.workers = len(threads)
            self.width = max(1, sum(threads.values()))
        except Exception as error:
            self.close()
            raise SubmaxError(
                f"The cluster did not take the work ({described(error)}). Check its log."
            ) from None
        except BaseException:
            self.close()
            raise

    def _threads(self) -> int:
        return sum(self.client.nthreads().values())

    def submit(self, argument: Any, report: Callable[[Any], None], *delayed: Any) -> None:
        """`report` gets the result, or None if workers died of the task, or an error.

        What is `delayed` is computed on the cluster, and passed after the argument.
        """

        def finished(future: Any) -> None:
            self._futures.discard(future)
            try:
                report(future.result())
            except self._distributed.KilledWorker:
                report(None)
            except BaseException as error:
                report(_lost(error))

        try:
            inputs = [self.client.compute(each) for each in delayed]
            future = self.client.submit(call_payload, self._name, argument, *inputs, pure=False)
        except Exception as error:
            raise _lost(error) from None
        self._futures.add(future)
        future.add_done_callback(finished)

    def check(self) -> None:
        if perf_counter() < self._checked + 2:
            return
        self._checked = perf_counter()
        if self.client.status != "running":
            raise _lost(ConnectionError("the scheduler has gone"))
        try:
            threads = self._threads()
        except Exception as error:
            raise _lost(error) from None
        if threads:
            self.width = threads
            self._had_workers_at = self._checked
        elif self._checked > self._had_workers_at + IDLE_SECONDS:
            raise SubmaxError(
                f"The scheduler has had no workers for {IDLE_SECONDS} s. Start some with: dask worker ADDRESS"
            )

    def close(self) -> None:
        with self._undo, suppress(Exception):
            if self.client.status == "running":
                self.client.cancel(list(self._futures))
                self.client.unregister_worker_plugin(self._name)
                self.client.unregister_scheduler_plugin(self._name)


def _sweeper(distributed: Any, owner: str, name: str) -> Any:
    """A plugin with which the scheduler drops the payload once its client has gone, even by a kill.

    It is made in here so that it travels by value, since a scheduler need not have submax.
    """

    async def sweep(scheduler: Any) -> None:
        scheduler.remove_plugin(name)
        if name in scheduler.worker_plugins:
            await scheduler.unregister_worker_plugin(None, name)

    def remove_client(self: Any, scheduler: Any, client: str) -> None:
        if client == owner:
            # A payload that was on its way arrives first.
            scheduler.loop.call_later(0.5, sweep, scheduler)

    return type("Sweeper", (distributed.SchedulerPlugin,), {"remove_client": remove_client})()


@contextmanager
def _silenced() -> Iterator[None]:
    """Dask logs each failure with a traceback, and submax reports it in one line."""
    with ExitStack() as undo:
        for logger in map(logging.getLogger, LOGGERS):
            undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


_silence = Shared(_silenced)


def _library() -> Any:
    return require("distributed", "cluster", "--scheduler")


def present_client() -> Any:
    """The Client on which Dask would compute now, if any."""
    with suppress(KeyError, ValueError):
        return sys.modules["distributed"].default_client()
    return None


def client_holding(collection: Any) -> Any:
    """The Client of the cluster on which some of a Dask collection is persisted, if any is."""
    if "distributed" not in sys.modules:
        return None
    return next((future.client for future in sys.modules["distributed"].futures_of(collection)), None)


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Client for an address, closed afterwards; or the given one, which stays open."""
    distributed = _library()
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    if not isinstance(scheduler, str):
        raise SubmaxError(f"Expected a scheduler's address or a Dask Client, not {type(scheduler).__name__}.")
    with _silence:
        try:
            client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise SubmaxError(
                f"Cannot reach a Dask scheduler at {scheduler} ({described(error)}). "
                "Check the address, or start one with: dask scheduler"
            ) from None
        try:
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=CONNECT_SECONDS)


def _lost(error: BaseException) -> SubmaxError:
    return SubmaxError(
        f"The cluster failed ({described(error)}). Check that it runs, and that its workers have submax."
    )


_opening = threading.Lock()


def call_payload(name: str, *arguments: Any) -> Any:
    from distributed import get_worker

    plugins = get_worker().plugins

    def check_wanted() -> None:
        # Dask cannot end a task that has begun.
        if name not in plugins:
            raise Abandoned

    plugin: Any = plugins[name]
    with _opening:
        if not hasattr(plugin, "opened"):
            plugin.opened = pickle.loads(plugin.pickled)()
    with ticking(check_wanted):
        return plugin.opened(*arguments)
