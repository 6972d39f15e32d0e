"""The scores of a table's rows: from a column, by id, or from a query."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

from submax.data.by_id import source_of
from submax.data.table import Table
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.objectives.extras import take_extras, take_scores
from submax.objectives.tables.serving_inputs import ServingInputs
from submax.similarity.base import Similarity
from submax.similarity.features import FeatureSimilarity
from submax.similarity.metrics import GIVEN, features_of, similarity_of


class Relevance:
    """A column of scores is taken out first, so that it is no feature. `rows` is what remains."""

    def __init__(self, data: Any, metric: str, scores: Any, query: Any) -> None:
        if scores is not None and query is not None:
            raise UsageError("--scores and --query both give the scores. Pass one of them.")
        self.metric, self.scores, self.query = metric, scores, query
        self.inputs = ServingInputs(data, metric, None, scores, None)
        self.rows = self.inputs.rows

    def follow(self, table: Table, missing: str | None, standardize: bool) -> list[Table]:
        """Keep in step with the prepared `table`. Return the query's table, if there is one."""
        self.table, self.asked = table, None
        if self.query is not None or self.inputs.scores is not None:
            # Without names there is no advice on places, which is for facility location.
            self.inputs.follow(
                table if self.metric in GIVEN else replace(table, names=None), missing, standardize
            )
            self.asked = self.inputs.other(self.query, "--query")
        return [self.asked] if self.asked else []

    def hand_to(
        self,
        objective: Objective,
        given: Iterable[Hashable] | None,
        weight: float | None,
        similarity: Similarity | None = None,
    ) -> None:
        """`similarity` is the objective's own, if that is the metric's."""
        numbers = self.inputs.scores
        if self.asked:
            similarity = similarity or similarity_of(self.table, self.metric, None, None, [self.asked])
            assert isinstance(similarity, FeatureSimilarity)
            numbers = similarity.relevance(features_of(self.asked, self.metric))
        if numbers is not None:
            objective.parameters.update(
                {"query": "rows"} if self.asked else {"scores": source_of(self.scores)}
            )
            take_scores(objective, numbers, 1.0 if weight is None else weight)
        take_extras(objective, given, self.scores if numbers is None else None, weight)
