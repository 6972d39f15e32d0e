"""NumPy and SciPy files. Nothing in them is ever unpickled, and no declared size is taken on trust."""

import io
import math
from collections.abc import Callable
from mmap import mmap
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.lib import format as npy

from submax.errors import InputError
from submax.readers.declared_sizes import check_declared
from submax.readers.source import Source, is_safetensors

MOST_HEADER_BYTES = 1 << 17  # NumPy refuses far shorter ones


def binary_format(source: Source) -> str | None:
    if source.is_npy:
        return "npy"
    if is_safetensors(source.content):
        raise source.error("this is safetensors, which is read only as a table. Save the array as .npy.")
    if source.data.startswith(b"PAR1") and b"\0" in source.data[:4096]:
        return "parquet"
    if source.data.startswith(b"\x80") and source.data[1:2] in b"\2\3\4\5" and source.data.endswith(b"."):
        raise source.error("this is a pickle, which could run any code. Save the data as .npy, .npz or CSV.")
    return "npz" if source.inner_name == "arrays.npz" and source.data.startswith(b"PK") else None


def read_matrix(source: Source, may_be_text: bool = False) -> Any:
    """The dense or sparse matrix in a .npy or .npz file."""
    kind = binary_format(source)
    if kind not in ("npy", "npz"):
        raise source.error("this is not a NumPy or SciPy file. Leave out --input-format.")
    source.report.facts["format"] = kind
    matrix = _array(source, source.content) if kind == "npy" else _archive(source)
    if not (may_be_text and matrix.dtype.kind == "U"):
        require_real(matrix.ndim, matrix.dtype, source.error)
    return matrix


def require_real(dimensions: int, dtype: np.dtype[Any], fault: Callable[[str], InputError]) -> None:
    if dimensions not in (1, 2) or dtype.kind not in "biuf":
        found = f"{dimensions} dimensions of {dtype}"
        raise fault(f"the array has {found}. Save a two-dimensional array of real numbers.")


def _array(source: Source, data: bytes | mmap) -> Any:
    """A read-only view of `data`."""
    header = npy_header(data[:MOST_HEADER_BYTES], len(data), source.error)
    check_declared(source, max(header.shape, default=0), "rows or columns")
    return np.frombuffer(data, header.dtype, offset=header.offset).reshape(header.shape, order=header.order)


class NpyHeader(NamedTuple):
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    order: Literal["C", "F"]
    offset: int


def npy_header(opening: bytes, size: int, fault: Callable[[str], InputError]) -> NpyHeader:
    """From the start of a file of this size."""
    stream = io.BytesIO(opening)
    try:
        major, _ = npy.read_magic(stream)
        read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(stream)
    except Exception as error:  # The header is a Python literal, and can fail to parse in many ways.
        raise fault(f"this NumPy file is damaged ({str(error)[:80]}). Save it again.") from None
    if dtype.hasobject:
        raise fault("the array holds pickled objects, which could run any code. Save it as numbers.")
    declared = math.prod(shape) * dtype.itemsize
    if min(shape, default=0) < 0 or declared != size - stream.tell() or not dtype.itemsize:
        raise fault(f"the array is declared as {shape}, and the file has another size. Save it again.")
    return NpyHeader(shape, dtype, "F" if by_column else "C", stream.tell())


def _archive(source: Source) -> Any:
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise source.error(f"this .npz file is damaged ({error}). Save it again.") from None
    arrays = {name: _array(source, content) for name, content in members.items()}
    if len(arrays) == 1:
        return next(iter(arrays.values()))
    if not {"format", "shape", "data"} <= arrays.keys():
        raise source.error(
            f"the file holds several arrays ({', '.join(list(arrays)[:6])}). "
            "Save one with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
        )
    import scipy.sparse

    if arrays["shape"].dtype.kind in "iu":
        check_declared(source, int(arrays["shape"].max(initial=0)), "rows or columns")
    try:
        matrix = scipy.sparse.load_npz(io.BytesIO(source.data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return scipy.sparse.csr_array(matrix)
    except (ValueError, TypeError, KeyError, NotImplementedError, AttributeError, OverflowError) as error:
        raise source.error(f"this sparse matrix is damaged ({error}). Save it again.") from None


def saved_like(matrix: Any) -> bytes:
    """The content of a .npy file, or of a .npz file for a sparse matrix."""
    stream = io.BytesIO()
    if isinstance(matrix, np.ndarray):
        np.save(stream, matrix)
    else:
        from scipy.sparse import save_npz

        save_npz(stream, matrix)
    return stream.getvalue()


def require_text(source: Source, flag: str, remedy: str) -> None:
    if kind := binary_format(source):
        raise source.error(f"{flag} does not read the format {kind}. {remedy}")
