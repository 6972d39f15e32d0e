"""Arrow's columns as arrays, with the types in which Spark and GIS tools store ids, vectors and points."""

import struct
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np

from submax.support.arrays import Matrix

SPARK_VECTOR = ["type", "size", "indices", "values"]
WKB_POINTS = {b"\1\1\0\0\0": "<dd", b"\0\0\0\0\1": ">dd"}


def objects(cells: Sequence[Any]) -> Matrix:
    return np.fromiter(cells, object, len(cells))


def from_arrow(column: Any) -> Matrix:
    pyarrow = import_module("pyarrow")
    types = pyarrow.types
    if types.is_string(column.type):
        # Joined, the chunks could pass the 2 GB that this type holds.
        return objects(column.to_pylist())
    column = column.combine_chunks() if hasattr(column, "combine_chunks") else column
    if getattr(column.type, "extension_name", "") in ("arrow.fixed_shape_tensor", "geoarrow.wkb"):
        column = column.storage
    kind = column.type
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        lengths = column.value_lengths().unique().to_pylist()
        if len(lengths) == 1 and lengths[0] and (flat := from_arrow(column.flatten())).dtype.kind in "biuf":
            return flat.reshape(len(column), -1)
    elif types.is_decimal(kind):
        return _from_decimals(column, pyarrow)
    elif types.is_integer(kind) or types.is_floating(kind):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    elif types.is_struct(kind) and [each.name for each in kind] == SPARK_VECTOR:
        return objects([cell and _spark_vector(cell) for cell in column.to_pylist()])
    elif types.is_binary(kind) or types.is_large_binary(kind):
        return objects([cell and _as_text_if_point(cell) for cell in column.to_pylist()])
    return objects(column.to_pylist())


def _from_decimals(column: Any, pyarrow: Any) -> Matrix:
    """Whole ones may be ids, which floats would run together."""
    if column.type.scale > 0:
        return np.asarray(column.cast(pyarrow.float64(), safe=False).to_numpy(zero_copy_only=False))
    with suppress(pyarrow.ArrowInvalid):
        return np.asarray(column.cast(pyarrow.int64()).to_numpy(zero_copy_only=False))
    return objects([None if cell is None else str(int(cell)) for cell in column.to_pylist()])


def _spark_vector(cell: dict[str, Any]) -> Any:
    """Type 1 is dense. A damaged one stays as it is, and is refused as no list of numbers."""
    with suppress(TypeError, ValueError, IndexError):
        if cell["type"] == 1:
            return np.array(cell["values"], float)
        vector = np.zeros(cell["size"])
        vector[np.array(cell["indices"], int)] = cell["values"]
        return vector
    return cell


def _as_text_if_point(cell: bytes) -> bytes | str:
    if len(cell) == 21 and (form := WKB_POINTS.get(cell[:5])):
        return "POINT ({!r} {!r})".format(*struct.unpack(form, cell[5:]))
    return cell
