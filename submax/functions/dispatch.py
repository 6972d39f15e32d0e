"""Sending one round's sets to the workers in tasks, and again if a worker dies."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from queue import Empty, SimpleQueue

from submax.functions.caller import Failure, Outcome, Request
from submax.functions.workers import TUNING, Reply, Workers
from submax.support.cores import WAIT_SECONDS


class Dispatch:
    """A worker's death fails every set of its task, so each is retried alone before it is reported."""

    def __init__(self, workers: Workers, requests: Sequence[Request], takes_batches: bool) -> None:
        self._offered = workers
        self._workers = workers
        self._takes_batches = takes_batches
        self._total = len(requests)
        self._waiting = deque(requests)
        self._suspects: deque[Request] = deque()
        self._deaths: Counter[int] = Counter()
        self._finished: SimpleQueue[tuple[list[Request], Reply]] = SimpleQueue()
        self._running = 0
        self._is_alone = False  # a suspect is running

    def outcomes(self, tick: Callable[[], None]) -> Iterator[tuple[list[Request], Outcome]]:
        """Each task as it finishes. `tick` is called in between, and may raise."""
        while self._waiting or self._suspects or self._running:
            tick()
            if not (self._running or self._suspects):
                self._workers = self._offered.for_sets(len(self._waiting))
            workers = self._workers
            self._fill_slots()
            try:
                task, answer = self._finished.get(timeout=WAIT_SECONDS)
            except Empty:
                workers.check()
                continue
            self._running -= 1
            if isinstance(answer, BaseException):
                raise answer
            if outcome := answer or self._after_death(task):
                yield task, outcome
                workers.timed(len(task), outcome.seconds)
            self._is_alone = False

    def _fill_slots(self) -> None:
        if self._suspects and not self._running:
            self._is_alone = True
            self._submit([self._suspects.popleft()])
        if self._suspects or self._is_alone:
            return
        while self._waiting and self._running < self._workers.slots * self._workers.backlog:
            self._submit([self._waiting.popleft() for _ in range(min(self._task_size(), len(self._waiting)))])

    def _task_size(self) -> int:
        workers = self._workers
        share = -(-self._total // workers.slots)
        if self._takes_batches:
            return min(share, TUNING.largest_batch)
        if workers.set_seconds is None:
            return 1
        return max(1, min(-(-share // workers.backlog), int(workers.task_seconds / workers.set_seconds)))

    def _submit(self, task: list[Request]) -> None:
        self._running += 1
        self._workers.submit(
            [each.members for each in task], lambda answer: self._finished.put((task, answer))
        )

    def _after_death(self, task: list[Request]) -> Outcome | None:
        """Queue the task again, or else give the failure."""
        self._deaths.update(each.key for each in task)
        if (deaths := self._deaths[task[0].key]) > TUNING.most_deaths:
            problem = f"ended its worker {deaths} times, perhaps by a crash or for lack of memory"
            return Outcome([], 0, Failure([task[0].members], problem))
        if self._workers.retries_tasks or any(self._deaths[each.key] > 1 for each in task):
            self._suspects.extend(task)
        else:
            self._waiting.extendleft(reversed(task))
        return None
