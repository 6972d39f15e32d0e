"""safetensors: the length of a JSON header, the header, and the tensors' bytes.

The library of that name is not used, since it gives NumPy neither BF16 nor a view of the mapped file.
"""

import json
import math
from typing import NamedTuple

import numpy as np

from submax.data.labels import Labels
from submax.data.roles.names import names_ids
from submax.data.table import Table
from submax.errors import excerpt
from submax.readers.declared_sizes import check_declared
from submax.readers.options import ColumnList, ReadOptions
from submax.readers.source import Source, is_safetensors
from submax.readers.tables.column_choice import with_chosen_columns
from submax.support.arrays import Matrix, Offsets
from submax.support.memory import require_room

TYPES = {
    "BOOL": "u1",
    "BF16": "<u2",
    **{f"F{8 * size}": f"<f{size}" for size in (2, 4, 8)},
    **{f"{sign}{8 * size}": f"<{sign.lower()}{size}" for sign in "IU" for size in (1, 2, 4, 8)},
}


class Tensor(NamedTuple):
    kind: str
    shape: list[int]
    start: int
    stop: int


def read_safetensors(source: Source, options: ReadOptions) -> Table:
    """The options that choose columns take the names of tensors too."""
    tensors = _header(source)
    wanted, dropped = _named(options.columns, tensors), _named(options.drop_columns, tensors)
    id_name = (
        options.id_column if isinstance(options.id_column, str) and options.id_column in tensors else None
    )
    left = [name for name in wanted or tensors if name not in (*dropped, id_name)]
    matrices = [name for name in left if sum(size > 1 for size in tensors[name].shape) > 1] or left
    if len(matrices) != 1:
        listed = ", ".join(
            f"{excerpt(name)} {tensors[name].shape}" for name in (matrices or list(tensors))[:6]
        )
        raise source.error(
            f"one tensor is needed, and there are {len(matrices)}. Name one with --columns: {listed}."
        )
    name = matrices[0]
    stored = {name: _rows_of(source, name, tensors[name])}
    height = len(stored[name])
    if options.id_column is None:
        others = [
            each for each in tensors if each not in (name, *dropped) and tensors[each].shape == [height]
        ]
        id_name = next((each for each in others if names_ids(each.removesuffix("s"))), None)
    labels = Labels.counting(height)
    if id_name is not None:
        stored[id_name] = ids = _rows_of(source, id_name, tensors[id_name])
        if ids.shape == (height, 1) and tensors[id_name].kind[0] in "IU" and len(np.unique(ids)) == height:
            labels = Labels(ids.ravel().tolist())
            source.report.facts["id_column"] = id_name
        elif options.id_column is None:
            del stored[id_name]
        else:
            raise source.error(
                f"{excerpt(id_name)} is not a distinct integer for each row. Name another --id-column."
            )
    source.report.facts["tensor"] = name
    if not wanted and set(left) - stored.keys():
        source.report.note(f"of {len(tensors)} tensors {excerpt(name)} is read. Name another with --columns.")

    def extract(rows: Offsets) -> bytes:
        return _saved({each: (tensors[each], array[rows]) for each, array in stored.items()})

    values = _from_bfloat(source, stored[name]) if tensors[name].kind == "BF16" else stored[name]
    positions = options.but(
        columns=None if wanted else options.columns,
        drop_columns=None if dropped else options.drop_columns,
        id_column=None if id_name else options.id_column,
    )
    return with_chosen_columns(source, Table(values, labels, source.report, extract=extract), positions)


def _header(source: Source) -> dict[str, Tensor]:
    content = source.content
    if not is_safetensors(content):
        raise source.error("this is not a safetensors file. Leave out --input-format.")
    body = 8 + int.from_bytes(content[:8], "little")
    tensors = {}
    try:
        for name, entry in json.loads(content[8:body]).items():
            if name != "__metadata__":
                shape = list(entry["shape"])
                (start, stop) = entry["data_offsets"]
                if not all(type(size) is int and 0 <= size < 2**63 for size in (*shape, start, stop)):
                    raise ValueError
                tensors[name] = Tensor(str(entry["dtype"]), shape, body + start, body + stop)
    except (ValueError, TypeError, KeyError, RecursionError):
        raise source.error("the header of this safetensors file is damaged. Get a fresh copy.") from None
    if not tensors:
        raise source.error("this safetensors file has no tensors. Check the step that wrote it.")
    if max(tensor.stop for tensor in tensors.values()) != len(content):
        raise source.error("this safetensors file has not the size that it declares. Get a whole copy.")
    return tensors


def _named(columns: ColumnList | None, tensors: dict[str, Tensor]) -> list[str]:
    """The tensors that a flag lists, or nothing if it lists anything else."""
    if isinstance(columns, str):
        columns = [columns] if columns in tensors else columns.split(",")
    names = [name for name in columns or () if isinstance(name, str) and name in tensors]
    return names if len(names) == len(columns or ()) else []


def _rows_of(source: Source, name: str, tensor: Tensor) -> Matrix:
    """A view of the file, unless the tensor is not aligned. Beyond two, axes of length 1 are dropped."""
    if tensor.kind not in TYPES:
        raise source.error(f"{excerpt(name)} has the type {excerpt(tensor.kind)}. Save it as F16 or F32.")
    dtype = np.dtype(TYPES[tensor.kind])
    count = math.prod(tensor.shape)
    if count * dtype.itemsize != tensor.stop - tensor.start:
        raise source.error(
            f"{excerpt(name)} is declared as {tensor.shape}, and has another size. Save it again."
        )
    shape = tensor.shape if len(tensor.shape) < 3 else [size for size in tensor.shape if size != 1]
    if len(shape) not in (1, 2) or not count:
        raise source.error(
            f"{excerpt(name)} has the shape {tensor.shape}. Save a matrix with a row for each item."
        )
    check_declared(source, max(shape), "rows or columns")
    array = np.frombuffer(source.content, dtype, count, tensor.start).reshape(shape[0], -1)
    return array if array.flags.aligned else array.copy()


def _from_bfloat(source: Source, halves: Matrix) -> Matrix:
    """A BF16 is the upper half of a float32."""
    require_room(4 * halves.size, source.name, "Save it as F16, which is mapped.")
    return np.left_shift(halves, 16, dtype=np.uint32).view(np.float32)


def _saved(parts: dict[str, tuple[Tensor, Matrix]]) -> bytes:
    entries = {}
    body = b""
    # The widest type comes first, so that all are aligned.
    for name, (tensor, rows) in sorted(parts.items(), key=lambda part: -part[1][1].itemsize):
        shape = rows.shape[:1] if len(tensor.shape) == 1 else rows.shape
        offsets = [len(body), len(body) + rows.nbytes]
        entries[name] = {"dtype": tensor.kind, "shape": shape, "data_offsets": offsets}
        body += rows.tobytes()
    header = json.dumps(entries).encode()
    header += b" " * (-len(header) % 8)
    return len(header).to_bytes(8, "little") + header + body
