"""Which objectives take shards as they are."""

from collections.abc import Callable
from typing import Any

from submax.data.shards.base import Shards
from submax.objectives.base import Objective
from submax.support.registry import Registry

SHARDED: Registry[Callable[..., Objective]] = Registry(
    "objective on shards",
    "submax.objectives.sharded",
    {
        "facility-location": "facility_location:ShardedFacilityLocation",
        "feature-based": "features:ShardedFeatures",
        "max-cover": "sets:ShardedCover",
    },
)


class Shardable(Objective):
    """Given shards or a Dask array, its constructor returns a `Sharded` that stands for it."""

    def __new__(cls, data: Any = None, *_: Any, **keywords: Any) -> Any:
        if keywords.get("radius") is None and type(data).__module__ == "dask.array.core":
            from submax.data.shards.dask_arrays import shards_of_array

            data = shards_of_array(data) if cls.reads == "table" else data
        # With candidates, or transposed, the shards' rows are no items, and are gathered at once.
        are_items = keywords.get("candidates") is None and not keywords.pop("transpose", False)
        if isinstance(data, Shards) and are_items and data.is_table == (cls.reads == "table"):
            return SHARDED[cls.name](cls, data, keywords)
        return super().__new__(cls)
