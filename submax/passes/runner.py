"""Runs a pass, and counts the passes and the bytes that travel."""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from submax.data.shards.row_block import RowBlock
from submax.errors import SubmaxError
from submax.passes.loading import Job, Loading
from submax.passes.top_rows import Cutoffs, TopRows
from submax.support.cores import allowed, at_most, single_threaded_blas, spread
from submax.support.memory import untrimmed
from submax.support.ticks import counted, present_stage, tick

T = TypeVar("T")
Hints = dict[str, Cutoffs]
# Its result is a NamedTuple whose fields add up with +, or are None. It gets the cutoffs of their top rows.
Mapper = Callable[[RowBlock, Hints], T]

RECENT_SHARE = 1 / 16
FIRST_TASKS = 4
POLL_SECONDS = 0.05
TASKS_A_THREAD = 2  # handed to Dask ahead, so that no worker waits for the next


def added(total: Any, part: Any) -> Any:
    if total is None or part is None:
        return part if total is None else total
    return type(total)(
        *(one if other is None else one + other for one, other in zip(total, part, strict=True))
    )


def read_only(block: RowBlock, hints: Hints) -> None:
    """For a pass that is to show no more than that every shard can be read."""


def _hints(total: Any) -> Hints:
    fields = {} if total is None else total._asdict()
    return {name: each.cutoffs() for name, each in fields.items() if isinstance(each, TopRows)}


@dataclass(frozen=True, eq=False, repr=False)
class Work:
    """What a pass does with a job. A cluster's workers get it once each."""

    loading: Loading
    mapper: Mapper[Any]

    def on(self, job: Job, hints: Hints) -> Any:
        total = None
        for block in self.loading.blocks(job):
            total = added(total, self.mapper(block, hints))
        return total

    def on_worker(self, packed: bytes, *computed: Any) -> bytes:
        job, hints = pickle.loads(packed)
        if computed:
            stretch = job.stretches[0]
            job = job._replace(stretches=[stretch._replace(piece=stretch.piece.holding(*computed))])
        try:
            with at_most(1), single_threaded_blas, untrimmed:
                return pickle.dumps(self.on(job, hints))
        except SubmaxError as error:
            return pickle.dumps(error)

    def opened(self) -> Callable[..., bytes]:
        return self.on_worker


class Runner:
    """Results are merged in the order of the jobs, so that no sum depends on who was quicker.

    Without a Dask `client`, up to `width` jobs run at once on this process's threads.
    """

    def __init__(self, client: Any, width: int) -> None:
        self.client = client
        self.width = width
        self.passes = 0
        self.bytes_sent = 0

    def total(self, name: str, loading: Loading, jobs: Sequence[Job], mapper: Mapper[T]) -> T | None:
        """None if there was no row."""
        total = None
        recent = None
        count = 0

        def hints() -> Hints:
            return _hints(total)

        # Merging into the total copies its top rows, so that is done ever more seldom.
        for at, part in enumerate(self.each(name, loading, jobs, mapper, hints)):
            recent = added(recent, part)
            count = count + 1
            if count > at * RECENT_SHARE:
                total = added(total, recent)
                recent = None
                count = 0
        found: T | None = added(total, recent)
        return found

    def each(
        self,
        name: str,
        loading: Loading,
        jobs: Sequence[Job],
        mapper: Mapper[T],
        hints: Callable[[], Hints] = dict,
    ) -> Iterator[T]:
        """The result of each job that has any rows, in order."""
        work = Work(loading, mapper)
        shards = _shard_numbers(jobs)
        is_shared_out = jobs[0].share is not None
        self.passes += len(jobs) if is_shared_out else 1
        first = self.passes - len(jobs) + 1
        results = self._here if self.client is None else self._on_cluster
        with counted(name, len(jobs)) as advance, closing(results(work, jobs, hints)) as parts:
            stage = present_stage()
            for at in range(len(jobs)):
                if stage is not None and is_shared_out:
                    stage.name = f"pass {first + at}, {name}, part {at + 1} of {len(jobs)}"
                elif stage is not None:
                    stage.name = f"pass {self.passes}, {name}, shard {shards[at]:,} of {shards[-1]:,}"
                tick()
                if (part := next(parts)) is not None:
                    yield part
                advance(1)

    def _here(
        self, work: Work, jobs: Sequence[Job], hints: Callable[[], Hints]
    ) -> Generator[Any, None, None]:
        width = min(self.width, allowed())
        # A share of the rows is held whole, where other jobs hold a block.
        step = width if jobs[0].share else TASKS_A_THREAD * width
        for start in range(0, len(jobs), step):
            with at_most(width), single_threaded_blas:
                parts = spread(partial(work.on, hints=hints()), jobs[start : start + step])
            yield from parts

    def _on_cluster(
        self, work: Work, jobs: Sequence[Job], hints: Callable[[], Hints]
    ) -> Generator[Any, None, None]:
        from submax.support.cluster import Cluster

        waiting = deque(jobs)
        payload = pickle.dumps(work.opened)
        running: deque[tuple[Job, SimpleQueue[Any]]] = deque()
        with closing(Cluster(self.client, payload)) as cluster:
            self.bytes_sent += len(payload) * cluster.workers
            while waiting or running:
                # The first tasks have no cutoffs, and send most. So there are few, and then twice as many.
                done = len(jobs) - len(waiting) - len(running)
                while waiting and len(running) < min(TASKS_A_THREAD * cluster.width, FIRST_TASKS + done):
                    job = waiting.popleft()
                    outcome = SimpleQueue[Any]()
                    packed, delayed = _packed(job, hints(), self.client)
                    cluster.submit(packed, outcome.put, *delayed)
                    running.append((job, outcome))
                    self.bytes_sent += len(packed)
                yield self._unpacked(*running.popleft(), cluster.check)

    def _unpacked(self, job: Job, outcome: "SimpleQueue[Any]", check: Callable[[], None]) -> Any:
        while True:
            try:
                found = outcome.get(timeout=POLL_SECONDS)
                break
            except Empty:
                tick()
                check()
        if found is None:
            raise SubmaxError(
                f"{job.stretches[0].piece.name}: workers kept dying while they read it. "
                "Give them more memory, or lower --memory."
            )
        if isinstance(found, bytes):
            self.bytes_sent += len(found)
            found = pickle.loads(found)
        if isinstance(found, BaseException):
            raise found
        return found


def _packed(job: Job, hints: Hints, client: Any) -> tuple[bytes, list[Any]]:
    stretch = job.stretches[0]
    if not stretch.piece.is_delayed:
        return pickle.dumps((job, hints)), []
    bare = job._replace(stretches=[stretch._replace(piece=stretch.piece.holding(None))])
    return pickle.dumps((bare, hints)), [stretch.piece.delayed(client)]


def _shard_numbers(jobs: Sequence[Job]) -> list[int]:
    numbers: dict[str, int] = {}
    return [
        max(numbers.setdefault(each.piece.name, len(numbers) + 1) for each in job.stretches) for job in jobs
    ]
