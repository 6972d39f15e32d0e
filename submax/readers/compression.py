"""Unpacking gzip, bzip2, xz and zip files, told by their first bytes."""

import io
import re
from typing import IO, Any

from submax.errors import InputError

ALWAYS_ALLOWED = 256 << 20
LARGEST_EXPANSION = 200
SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK(\x03\x04|\x05\x06)",
}


def packing(data: bytes) -> str | None:
    return next((kind for kind, signature in SIGNATURES.items() if re.match(signature, data)), None)


def unpack(data: bytes, kind: str) -> tuple[bytes, str | None]:
    """Return the content, and its own name if it has one. A workbook or NumPy archive stays as it is."""
    import bz2
    import gzip
    import lzma
    import zipfile
    import zlib

    damaged = zlib.error, lzma.LZMAError, zipfile.BadZipFile
    limit = max(ALWAYS_ALLOWED, LARGEST_EXPANSION * len(data))
    try:
        if kind != "zip":
            codec: Any = {"gzip": gzip, "bzip2": bz2, "xz": lzma}[kind]
            return _read_within(codec.open(io.BytesIO(data)), limit), None
        archive = zipfile.ZipFile(io.BytesIO(data))
        entries = [entry for entry in archive.infolist() if not _is_clutter(entry.filename)]
        names = [entry.filename for entry in entries]
        if sum(entry.file_size for entry in archive.infolist()) > limit:
            raise _too_large(limit)
        if "xl/workbook.xml" in names:
            return data, "workbook.xlsx"
        if names and all(name.endswith(".npy") for name in names):
            return data, "arrays.npz"
        if len(entries) != 1:
            listed = ", ".join(map(repr, names[:4]))
            raise InputError(f"this zip file holds {len(names)} files ({listed}). Unpack the one you want.")
        return _read_within(archive.open(entries[0]), limit), names[0]
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, *damaged) as error:
        raise InputError(f"this {kind} file is damaged or locked ({error}). Get a fresh copy.") from None


def _is_clutter(name: str) -> bool:
    return name.endswith(("/", ".DS_Store")) or name.startswith("__MACOSX/")


def _read_within(stream: IO[bytes], limit: int) -> bytes:
    content = io.BytesIO()
    with stream:
        while chunk := stream.read(1 << 20):
            content.write(chunk)
            if content.tell() > limit:
                raise _too_large(limit)
    return content.getvalue()


def _too_large(limit: int) -> InputError:
    return InputError(
        f"this file expands to more than {limit >> 20:,} MB, over {LARGEST_EXPANSION} times its size. "
        "If that is right, unpack it first."
    )
