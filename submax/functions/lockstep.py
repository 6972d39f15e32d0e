"""The oracle for a user's function: branches advance in step, so that their rounds share one batch."""

from collections.abc import Iterator, Sequence

from submax.functions.evaluator import Evaluator
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle
from submax.oracle.queries import Query


class LockstepOracle(Oracle):
    in_step = True

    def __init__(self, monitor: Monitor, evaluator: Evaluator) -> None:
        super().__init__(monitor, query_cost=1e9, jobs=1)
        self.evaluator = evaluator
        monitor.trusts_states = False

    def _prepare(self, queries: Sequence[Query]) -> None:
        # A dry run finds the sets that the answers need.
        with self.evaluator.gathering():
            for query in queries:
                if isinstance(answer := query.answer(), Iterator):
                    list(answer)
