"""How relevant each item is to the rows of another table."""

from submax.data.table import Table
from submax.similarity.base import Similarity
from submax.similarity.features import FeatureSimilarity
from submax.similarity.metrics import features_of
from submax.support.arrays import Floats


def query_scores(similarity: Similarity, query: Table, metric: str) -> Floats:
    """Each item's greatest similarity to a row of the query, which has the items' features and scale."""
    assert isinstance(similarity, FeatureSimilarity)
    return similarity.top - similarity.least_costs(features_of(query, metric), of_items=True)
