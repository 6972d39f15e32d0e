"""The oracle for a user's function: branches advance in step, so that their rounds share one batch."""

from collections.abc import Iterator, Sequence

from submax.functions.evaluator import Evaluator
from submax.oracle.oracle import Oracle
from submax.oracle.queries import Query
from submax.oracle.watch import Watch


class LockstepOracle(Oracle):
    in_step = True

    def __init__(self, watch: Watch, evaluator: Evaluator) -> None:
        super().__init__(watch, query_cost=1e9, jobs=1)
        self.evaluator, watch.trusts_states = evaluator, False

    def _prepare(self, queries: Sequence[Query]) -> None:
        # A rehearsal finds the sets that the answers need.
        with self.evaluator.gathering():
            for query in queries:
                if isinstance(answer := query.answer(), Iterator):
                    list(answer)
