"""A folder as one list of sets. Each shard is read whole, as a single file of sets is."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from submax.data.graph import Graph
from submax.data.set_system import SetSystem
from submax.data.shards.sets import SHARD_STRIDE, SetPiece, SetShards
from submax.errors import InputError, UsageError
from submax.readers.options import ReadOptions
from submax.readers.shards.folder import TABLE_SUFFIXES, ShardFile, no_rows, shard_files
from submax.readers.shards.npy import header_of
from submax.readers.shards.parquet import opened_parquet
from submax.readers.source import Source

TEXT_SUFFIXES = (".txt", ".dat", ".csv", ".tsv", ".gmt")
MOST_HEADING_BYTES = 1000
MATRICES = ("matrix", "npy", "npz")
Reader = Callable[[Source, ReadOptions], Graph | SetSystem]


@dataclass(frozen=True, eq=False, repr=False)
class SetFile(SetPiece):
    file: ShardFile
    options: ReadOptions
    read: Reader
    form: str | None = None  # the first shard's, which all must have

    def system(self) -> SetSystem | None:
        if _is_empty(self.file):
            return None
        source = self.options.open(self.file.path)
        source.name = source.report.facts["file"] = self.name
        if self.form and self.form.startswith("pairs") and _is_one_heading(source, self.form):
            return None
        system = self.read(source, self.options)
        assert isinstance(system, SetSystem)
        if self.form and self.form.casefold() != _form(system).casefold():
            raise self.file.error(
                f"the shard holds {_form(system)}, and the first {self.form}. Give all the same columns."
            )
        return system


def _is_empty(file: ShardFile) -> bool:
    """It also refuses a file that this process cannot see."""
    name = file.name.lower()
    if name.endswith(".npy"):
        return header_of(file).shape[0] == 0
    if name.endswith(TABLE_SUFFIXES):
        with opened_parquet(file) as parquet:
            return bool(parquet.metadata.num_rows == 0)
    with file.opened():
        return file.size == 0 and name.endswith(TEXT_SUFFIXES)


def _is_one_line(file: ShardFile) -> bool:
    if file.size > MOST_HEADING_BYTES:
        return False
    with file.opened() as opened:
        return b"\n" not in opened.read().strip()


def _is_one_heading(source: Source, form: str) -> bool:
    if not source.name.lower().endswith(TEXT_SUFFIXES) or b"\n" in source.text.strip():
        return False
    return all(title.encode() in source.text for title in form.removeprefix("pairs of ").split(" and "))


def _form(system: SetSystem) -> str:
    facts: dict[str, Any] = system.report.facts
    if "columns_used" in facts and facts["format"] == "pairs":
        return f"pairs of {' and '.join(facts['columns_used'])}"
    return (
        f"a matrix of {system.rows.width:,} columns" if facts["format"] in MATRICES else str(facts["format"])
    )


def set_shards(folder: str, options: ReadOptions, read: Reader) -> SetShards:
    files, report = shard_files(folder, [(*TABLE_SUFFIXES, ".npz"), TEXT_SUFFIXES])
    requested = options.format_among(("sets", "pairs", "gmt"))
    if options.directed is not None or options.weight_column is not None:
        raise UsageError(f"{folder}: a folder is read as sets, not as a graph. Put a graph in one file.")
    as_sets = options.but(input_format=requested or "sets")
    pieces = [
        SetFile(
            file.name,
            at * SHARD_STRIDE,
            0,
            0,
            False,
            file,
            as_sets.but(has_next_shard=file is not files[-1]),
            read,
        )
        for at, file in enumerate(files)
    ]
    # A file of one line may be a heading without rows.
    longer_first = sorted(pieces, key=lambda piece: _is_one_line(piece.file))
    first, system = next(
        ((piece, found) for piece in longer_first if (found := piece.system())), (None, None)
    )
    if first is None or system is None:
        raise no_rows(report)
    if requested is None and not first.name.lower().endswith((".npy", ".npz")):
        _refuse_edges(folder, read, first.file, options)
    report.facts["format"] = system.report.facts["format"]
    report.notices += system.report.notices
    has_numbers = isinstance(system.labels.ids, np.ndarray)
    is_counted = has_numbers and report.facts["format"] in (*MATRICES, "sets")
    pieces = [replace(piece, has_ids=not is_counted, form=_form(system)) for piece in pieces]
    return SetShards(pieces, report, sum(file.size for file in files))


def _refuse_edges(folder: str, read: Reader, file: ShardFile, options: ReadOptions) -> None:
    try:
        is_graph = isinstance(read(options.open(file.name), options), Graph)
    except InputError:
        return
    if is_graph:
        raise UsageError(
            f"{folder}: a folder is read as sets, and {file.name} may be a graph. Put a graph in one file. "
            "For sets, pass --input-format pairs or sets."
        )
