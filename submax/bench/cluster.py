"""A grid's runs on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from submax.errors import SubmaxError, described
from submax.functions.shipping import by_value
from submax.support.cluster import Cluster

R = TypeVar("R")

_running = threading.Lock()


def one_at_a_time(record: Callable[[R], Any]) -> Callable[[R], Any]:
    """Runs on the threads of one worker would slow each other down, so they wait off the clock."""

    def alone(run: R) -> Any:
        with _running:
            return record(run)

    return alone


def records_from_cluster(
    record: Callable[[R], Any], runs: Sequence[R], files: Sequence[str | None], scheduler: Any
) -> Iterator[tuple[R, Any]]:
    """Each run with its record, as they finish. The record is None if the run kept ending its worker."""
    try:
        pickled = by_value(partial(one_at_a_time, record), *files)
    except Exception as error:
        raise SubmaxError(
            f"The objective cannot be sent to a cluster ({described(error)}). Leave out --scheduler."
        ) from None
    finished: SimpleQueue[tuple[R, Any]] = SimpleQueue()
    with closing(Cluster(scheduler, pickled)) as cluster:
        for run in runs:
            cluster.submit(run, partial(lambda run, outcome: finished.put((run, outcome)), run))
        left = len(runs)
        while left:
            try:
                run, outcome = finished.get(timeout=0.1)
            except Empty:
                cluster.check()
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            left -= 1
            yield run, outcome
