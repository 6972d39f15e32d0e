"""Runs an algorithm's steps, answers its queries, and counts them."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from submax.kernels.search.lazy import LazyGreedy
from submax.oracle import threads
from submax.oracle.monitor import Monitor
from submax.oracle.queries import Fork, GreedyRun, Query, Steps
from submax.support.effort import ENTRY_WORK, SECOND_WORK

T = TypeVar("T")
Rounds = Generator[Sequence[Query], None, T]

WORK_BETWEEN_TICKS = 3e6


@dataclass
class Tally:
    queries: int = 0
    rounds: int = 0
    multilinear_calls: int = 0
    steps: int = 0  # of Python, roughly

    def add_branches(self, branches: Sequence["Tally"]) -> None:
        self.queries += sum(branch.queries for branch in branches)
        self.multilinear_calls += sum(branch.multilinear_calls for branch in branches)
        self.steps += sum(branch.steps for branch in branches)
        self.rounds += max((branch.rounds for branch in branches), default=0)


class Oracle:
    """Branches run one after another, or a few at a time on threads, which bounds their memory."""

    in_step = False  # whether branches advance together instead, and each round goes to `_prepare` first

    def __init__(self, monitor: Monitor, query_cost: float, jobs: int) -> None:
        self.monitor = monitor
        self.query_cost = query_cost
        self.jobs = jobs

    def run(self, steps: Steps[T], tally: Tally) -> T:
        rounds = self._rounds(steps, tally)
        try:
            while True:
                self._prepare(next(rounds))
        except StopIteration as end:
            result: T = end.value
            return result
        finally:
            rounds.close()

    def _prepare(self, queries: Sequence[Query]) -> None:
        """Get ready for a round of all branches, before any of its queries is answered."""

    def _rounds(self, steps: Steps[T], tally: Tally) -> Rounds[T]:
        """Answers each request. It pauses before a round only if branches go in step."""
        answer: Any = None
        while True:
            try:
                request = steps.send(answer)
            except StopIteration as end:
                result: T = end.value
                return result
            if isinstance(request, Fork):
                if self.in_step:
                    answer = yield from self._fork_in_step(request.branches, tally)
                else:
                    answer = self._fork(request.branches, tally)
            elif isinstance(request, GreedyRun):
                answer = None
                self._greedy(request, tally)
            else:
                queries = [request] if isinstance(request, Query) else request
                if self.in_step and any(query.count() for query in queries):
                    yield queries
                answers = self._round(queries, tally)
                answer = answers if queries is request else answers[0]

    def _count(self, tally: Tally, queries: int, rounds: int) -> None:
        tally.queries += queries
        tally.rounds += rounds
        self.monitor.queries += queries

    def _round(self, queries: Sequence[Query], tally: Tally) -> list[Any]:
        for query in queries:
            self.monitor.see(query.state)
        self.monitor.tick()
        answers = [self._answer(query) for query in queries]
        asked = calls = 0
        for query in queries:
            asked += query.count()
            calls += query.multilinear_calls
            tally.steps += query.steps
        tally.multilinear_calls += calls
        self._count(tally, int(asked), int(asked + calls > 0))
        return answers

    def _answer(self, query: Query) -> Any:
        work = query.operations() * self.query_cost * ENTRY_WORK
        if query.state.shareable and threads.pays_off(work, self.jobs):
            parts = query.parts(self.jobs)
            if len(parts) > 1:
                return np.concatenate(threads.run_all([part.answer for part in parts], self.jobs))
        return query.answer()

    def _fork(self, branches: Sequence[Steps[Any]], tally: Tally) -> list[Any]:
        tallies = [Tally() for _ in branches]
        tasks = [partial(self.run, *pair) for pair in zip(branches, tallies, strict=True)]
        results: list[Any] = []
        work = 0.0
        steps = 0
        try:
            # Branches start inline, and move to the pool once the last one's time shows that it pays.
            while left := len(tasks) - (done := len(results)):
                if left > 1 and threads.pays_off(work * left, self.jobs, steps * left):
                    results += threads.run_all(tasks[done:], self.jobs)
                else:
                    started = perf_counter()
                    results.append(tasks[done]())
                    work = (perf_counter() - started) * SECOND_WORK
                    work = max(work - threads.TUNING.import_work * (done == 0), 0)
                    steps = tallies[done].steps
        finally:
            tally.add_branches(tallies)
        return results

    def _fork_in_step(self, branches: Sequence[Steps[Any]], tally: Tally) -> Rounds[list[Any]]:
        tallies = [Tally() for _ in branches]
        live = dict(enumerate(map(self._rounds, branches, tallies)))
        results: list[Any] = [None] * len(branches)
        try:
            while live:
                merged: list[Query] = []
                for at, rounds in list(live.items()):
                    try:
                        merged += next(rounds)
                    except StopIteration as end:
                        results[at] = end.value
                        del live[at]
                if merged:
                    yield merged
        finally:
            for rounds in live.values():
                rounds.close()
            tally.add_branches(tallies)
        return results

    def _greedy(self, run: GreedyRun, tally: Tally) -> None:
        loop = LazyGreedy(run.state, run.items, run.gains, run.floor, run.tracker, run.prices, run.missing)
        steps = max(1, int(WORK_BETWEEN_TICKS / (ENTRY_WORK * (self.query_cost + 20))))
        finished = False
        while not finished:
            self.monitor.tick()
            try:
                asked, finished = loop.advance(run.size, steps)
                self._count(tally, asked, asked)
            finally:
                self.monitor.see(run.state)
