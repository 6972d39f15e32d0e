"""Work on a Dask cluster: one callable goes to each worker once, and tasks carry only its argument."""

import logging
import pickle
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import Any

from submax.errors import SubmaxError
from submax.functions.scorer import described
from submax.support.extras import require

CONNECT_SECONDS = 4
IDLE_SECONDS = 60  # how long a cluster may be without workers


class Cluster:
    """`scheduler` is an address, or a Client, which stays open. `pickled` holds a maker of the callable."""

    def __init__(self, scheduler: Any, pickled: bytes) -> None:
        self._distributed = distributed = require("distributed", "cluster", "--scheduler")
        self._own = isinstance(scheduler, str)
        self.client = _connected(distributed, scheduler) if self._own else scheduler
        if not isinstance(self.client, distributed.Client):
            raise SubmaxError(
                f"Expected a scheduler's address or a Dask Client, not {type(scheduler).__name__}."
            )
        self._name = f"submax-{uuid.uuid4().hex}"
        self._futures: set[Any] = set()
        self._checked = self._staffed = perf_counter()

        # A plugin also reaches the workers that join or restart later.
        plugin = type("Payload", (distributed.WorkerPlugin,), {})()
        plugin.pickled = pickled
        try:
            self.client.register_plugin(plugin, name=self._name)
            self.width = max(1, self._threads())
        except Exception as error:
            self.close()
            raise SubmaxError(
                f"The cluster did not take the work ({described(error)}). Check its log."
            ) from None

    def _threads(self) -> int:
        return sum(self.client.nthreads().values())

    def submit(self, argument: Any, report: Callable[[Any], None]) -> None:
        """`report` gets the result, or None if workers died of the task, or an error."""

        def finished(future: Any) -> None:
            self._futures.discard(future)
            try:
                report(future.result())
            except self._distributed.KilledWorker:
                report(None)
            except BaseException as error:
                report(_lost(error))

        try:
            future = self.client.submit(call_payload, self._name, argument, pure=False)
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
            self.width, self._staffed = threads, self._checked
        elif self._checked > self._staffed + IDLE_SECONDS:
            raise SubmaxError(
                f"The scheduler has had no workers for {IDLE_SECONDS} s. Start some with: dask worker ADDRESS"
            )

    def close(self) -> None:
        with suppress(Exception):
            if self.client.status == "running":
                self.client.cancel(list(self._futures))
                self.client.unregister_worker_plugin(self._name)
        if self._own:
            with suppress(Exception):
                self.client.close(timeout=CONNECT_SECONDS)


def _connected(distributed: Any, address: str) -> Any:
    # Dask logs each failure with a traceback, and submax reports it in one line.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    for name in "distributed.client", "distributed.core", "distributed.batched", "tornado.application":
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise SubmaxError(
            f"Cannot reach a Dask scheduler at {address} ({described(error)}). "
            "Check the address, or start one with: dask scheduler"
        ) from None


def _lost(error: BaseException) -> SubmaxError:
    return SubmaxError(
        f"The cluster failed ({described(error)}). Check that it runs, and that its workers have submax."
    )


_opening = threading.Lock()


def call_payload(name: str, argument: Any) -> Any:
    from distributed import get_worker

    plugin: Any = get_worker().plugins[name]
    with _opening:
        if not hasattr(plugin, "opened"):
            plugin.opened = pickle.loads(plugin.pickled)()
    return plugin.opened(argument)
