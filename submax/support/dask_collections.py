"""A Dask collection as the array or pandas object that it stands for."""

from typing import Any

from submax.support.memory import require_room

COPIES = 3  # the partitions, their union, and its features


def is_dask(data: object) -> bool:
    return hasattr(data, "__dask_graph__")


def computed(data: Any) -> Any:
    """On the cluster that holds it, if one does. Anything else stays as it is."""
    if not is_dask(data):
        return data
    from submax.support.cluster import client_holding

    client = client_holding(data)
    if hasattr(data, "memory_usage"):
        first = data.partitions[0].compute(scheduler=client).memory_usage(deep=True)
        size = (first.sum() if hasattr(first, "sum") else first) * data.npartitions
        remedy = "Pass to_dask_array(lengths=True), or a folder of Parquet files, which are read in parts."
        require_room(COPIES * size, "A Dask DataFrame is held whole, which", remedy)
    return data.compute(scheduler=client)
