"""Runs an algorithm's steps, answers its queries, and counts them."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from submax.kernels.search.lazy import LazyGreedy
from submax.kernels.states.state import State
from submax.oracle import threads
from submax.oracle.history import Moment, side_by_side
from submax.oracle.monitor import Monitor
from submax.oracle.queries import EagerRun, Fork, GreedyRun, Query, Steps
from submax.support.cores import allowed, spread
from submax.support.effort import ENTRY_WORK, SECOND_WORK

T = TypeVar("T")
Rounds = Generator[Sequence[Query], None, T]

WORK_BETWEEN_TICKS = 3e6
EAGER_STEPS = 10_000  # between two ticks


@dataclass
class Tally:
    queries: int = 0
    rounds: int = 0
    multilinear_calls: int = 0
    steps: int = 0  # of Python, roughly
    history: list[Moment] | None = None  # for a trace: one for each round, or run of rounds

    def branch(self) -> "Tally":
        return Tally(history=None if self.history is None else [])

    def add_branches(self, branches: Sequence["Tally"]) -> None:
        if self.history is not None:
            self.history += side_by_side(
                [branch.history or [] for branch in branches], self.rounds, self.queries
            )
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
        self._paces: dict[type, float] = {}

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
            elif isinstance(request, EagerRun):
                answer = None
                self._eager(request, tally)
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

    def _see(self, states: Sequence[State], tally: Tally) -> None:
        monitor = self.monitor
        for state in states:
            monitor.see(state)
        if tally.history is not None:
            values = [state.value for state in states if state.size <= monitor.k]
            value = max(values, default=-math.inf) if monitor.trusts_states else monitor.best_value
            tally.history.append(Moment(tally.rounds, tally.queries, perf_counter(), value))

    def _round(self, queries: Sequence[Query], tally: Tally) -> list[Any]:
        self._see([query.state for query in queries], tally)
        self.monitor.tick()
        answers = self._answers(queries)
        asked = calls = 0
        for query in queries:
            asked += query.count()
            calls += query.multilinear_calls
            tally.steps += query.steps
        tally.multilinear_calls += calls
        self._count(tally, int(asked), int(asked + calls > 0))
        return answers

    def _answers(self, queries: Sequence[Query]) -> list[Any]:
        """Whole queries go to different threads if they change no state that another reads, or else parts."""
        if self.jobs == 1 or not all(query.state.shareable for query in queries):
            return [query.answer() for query in queries]
        works = [self._work_of(query) for query in queries]
        is_apart = len({id(query.state) for query in queries}) == len(queries) > 1
        if is_apart and threads.is_worth_sharing(sum(works) - max(works)):
            return spread(self._answer, queries)
        return [self._answer(query) for query in queries]

    def _work_of(self, query: Query) -> float:
        """By the pace of the last of its kind, since the items that matter have longer rows than most."""
        return query.operations() * self._paces.get(type(query), self.query_cost * ENTRY_WORK)

    def _answer(self, query: Query) -> Any:
        work = self._work_of(query)
        parts = [query]
        if threads.is_worth_sharing(work / 2 - query.copying_work()):
            parts = list(query.parts(min(self.jobs, allowed())))
        started = perf_counter()
        answer = (
            query.answer() if len(parts) < 2 else np.concatenate(spread(lambda part: part.answer(), parts))
        )
        if (operations := query.operations()) >= threads.TUNING.least_timed:
            self._paces[type(query)] = (perf_counter() - started) * SECOND_WORK * len(parts) / operations
        return answer

    def _fork(self, branches: Sequence[Steps[Any]], tally: Tally) -> list[Any]:
        tallies = [tally.branch() for _ in branches]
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
                    with self.monitor.completion.branch(done, len(tasks)):
                        results.append(tasks[done]())
                    work = (perf_counter() - started) * SECOND_WORK
                    work = max(work - threads.TUNING.import_work * (done == 0), 0)
                    steps = tallies[done].steps
        finally:
            tally.add_branches(tallies)
        return results

    def _fork_in_step(self, branches: Sequence[Steps[Any]], tally: Tally) -> Rounds[list[Any]]:
        tallies = [tally.branch() for _ in branches]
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
        steps = steps if tally.history is None else 1
        finished = False
        while not finished:
            self.monitor.tick()
            try:
                asked, finished = loop.advance(run.size, steps)
                self._count(tally, asked, asked)
            finally:
                self._see([run.state], tally)

    def _eager(self, run: EagerRun, tally: Tally) -> None:
        state, left = run.state, len(run.items)
        state.keep_only(run.items)
        added = 1
        while added and state.size < run.size:
            self.monitor.tick()
            added = state.add_best(min(run.size - state.size, 1 + state.size // 4, EAGER_STEPS))
            self._count(tally, added * left - added * (added - 1) // 2, added)
            left -= added
            self._see([state], tally)
