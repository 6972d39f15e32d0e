"""What the objectives on tables share."""

from abc import abstractmethod
from copy import copy
from typing import Self

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.sampling import needed_in_sample
from submax.data.labels import Labels
from submax.data.preparation.prepare import Prepared
from submax.objectives.base import ShapedObjective
from submax.objectives.extras import SCORE_OPTIONS, take_scores
from submax.objectives.instances import instance_stream
from submax.objectives.protocols import HasSurrogate, Surrogate
from submax.objectives.tables.source import OnTables
from submax.similarity.base import Similarity
from submax.similarity.features import FeatureSimilarity
from submax.similarity.metrics import features_of, similarity_of
from submax.support.arrays import Items, as_items, flags_of
from submax.support.validation import whole_number

TABLE_OPTIONS = ("missing", "standardize", "transpose", "sample", "instance_seed")
RELEVANCE_OPTIONS = (*SCORE_OPTIONS, "query")
MOST_SCAN_WORK = 1e11  # multiplications, for a bound on the true objective after a run on a sample


class TableObjective(OnTables, ShapedObjective, HasSurrogate):
    """With `sample`, algorithms see only that many random rows. The value is still the whole table's."""

    reads = "table"

    def take_sample_size(self, sample: int | None, instance_seed: int) -> None:
        self.sample = None if sample is None else whole_number("--sample", sample, 1)
        self._instance_seed = whole_number("--instance-seed", instance_seed)
        if sample:
            self.parameters.update(sample=sample, instance_seed=instance_seed)

    def take_relevance(
        self, tables: Prepared, metric: str, weight: float | None, similarity: Similarity | None = None
    ) -> None:
        """The scores, or those that the query gives. `similarity` is the metric's, if there is one by now."""
        scores = tables.scores
        if tables.query:
            similarity = similarity or similarity_of(tables.rows, metric, None, None, [tables.query])
            assert isinstance(similarity, FeatureSimilarity)
            scores = similarity.relevance(features_of(tables.query, metric))
            self.parameters["query"] = "rows"
        if scores is not None:
            take_scores(self, scores, 1.0 if weight is None else weight)

    @abstractmethod
    def narrow_to(self, items: Items) -> None:
        """Turn a copy of the objective into the like one on these rows alone."""

    def twin(self, items: Items | None = None) -> Self:
        twin = copy(self)
        twin.sample = None
        if items is not None:
            twin.labels = Labels.counting(len(items))
            twin.narrow_to(items)
        return twin

    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        return None if self.sample is None else self.sampled(allowed, self.sample, allowed.room)

    def sampled(self, allowed: Allowed, size: int, room: int) -> Surrogate | None:
        """On that many random rows, and what more it takes to fill `room` places of an allowed set."""
        if size >= self.n:
            return None
        order = instance_stream(self._instance_seed, "sample").permutation(self.n)
        shuffled = as_items(order[flags_of(allowed.candidates, self.n)[order]])
        spare = needed_in_sample(allowed, shuffled, size, room)
        items = as_items(np.unique(np.concatenate([order[:size], spare, allowed.included])))
        twin = self.twin(items)
        return Surrogate(twin, items, share=twin.ceiling / self.ceiling if 0 < self.ceiling < np.inf else 1.0)
