"""The oracle for a user's function: branches advance in step, so that their rounds share one batch."""

from collections.abc import Generator, Iterator, Sequence
from typing import Any, TypeVar

from submax.functions.evaluator import Evaluator
from submax.oracle.oracle import Oracle, Tally
from submax.oracle.queries import Fork, GreedyRun, Query, Steps
from submax.oracle.watch import Watch

T = TypeVar("T")
Rounds = Generator[Sequence[Query], None, T]


class LockstepOracle(Oracle):
    def __init__(self, watch: Watch, evaluator: Evaluator) -> None:
        super().__init__(watch, query_cost=1e9, jobs=1)
        self.evaluator, watch.trusts_states = evaluator, False

    def run(self, steps: Steps[T], tally: Tally) -> T:
        rounds = self._rounds(steps, tally)
        try:
            while True:
                queries = next(rounds)
                # A rehearsal finds the sets that the answers need.
                with self.evaluator.gathering():
                    for query in queries:
                        if isinstance(answer := query.answer(), Iterator):
                            list(answer)
        except StopIteration as end:
            result: T = end.value
            return result
        finally:
            rounds.close()

    def _rounds(self, steps: Steps[T], tally: Tally) -> Rounds[T]:
        answer: Any = None
        while True:
            try:
                request = steps.send(answer)
            except StopIteration as end:
                result: T = end.value
                return result
            if isinstance(request, Fork):
                answer = yield from self._in_step(request.branches, tally)
            elif isinstance(request, GreedyRun):
                answer = None
                self._greedy(request, tally)
            else:
                queries = [request] if isinstance(request, Query) else request
                if any(query.count() for query in queries):
                    yield queries
                answers = self._round(queries, tally)
                answer = answers[0] if isinstance(request, Query) else answers

    def _in_step(self, branches: Sequence[Steps[Any]], tally: Tally) -> Rounds[list[Any]]:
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
