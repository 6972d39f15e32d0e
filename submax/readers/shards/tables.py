"""A folder as one table."""

from dataclasses import replace

from submax.data.shards.tables import TableShards
from submax.readers.options import ReadOptions
from submax.readers.shards.folder import TABLE_SUFFIXES, shard_files
from submax.readers.shards.npy import npy_shards
from submax.readers.shards.parquet import parquet_shards


def table_shards(folder: str, options: ReadOptions) -> TableShards:
    files, report = shard_files(folder, [TABLE_SUFFIXES])
    kind = "npy" if files[0].name.lower().endswith(".npy") else "parquet"
    options.format_among([kind])
    options.refuse("shards", "sheet", "delimiter", "header", "smiles")
    shards = (npy_shards if kind == "npy" else parquet_shards)(files, report, options)
    return shards.with_head(replace(shards.head, asked=options.asked))
