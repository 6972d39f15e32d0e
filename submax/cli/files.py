"""Writing output files whole or not at all."""

import os
import stat
from collections.abc import Iterable, Mapping
from typing import Any

from submax.cli.limits.flags import limit_files
from submax.cli.options import input_files
from submax.cli.streams import results
from submax.errors import InputError, UsageError

UNWRITTEN = (".xlsx", ".xls", ".gz", ".bz2", ".xz", ".zip")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
TELLING_SUFFIXES = (*TEXT_SUFFIXES, ".npy", ".npz", ".parquet", ".safetensors")
FITTING_SUFFIXES = {
    **{kind: (f".{kind}",) for kind in ("npy", "npz", "parquet", "safetensors")},
    "jsonl": (".jsonl", ".txt"),
    "vectors": (".vec", *TEXT_SUFFIXES),
    "libsvm": (".svm", ".txt"),
    "tsplib": (".tsp", ".txt"),
}


def input_paths(objective: str, flags: Mapping[str, Any], limits: Mapping[str, Any]) -> list[str | None]:
    """The files that flags name, and that of a user's own function."""
    return [*input_files(flags), *limit_files(limits), objective.rpartition(":")[0]]


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Fail before the work, not after it."""
    taken = [os.path.realpath(path) for path in inputs if path and path != "-"]
    for path in outputs:
        if path is None or path == "-" or _is_stream(path):
            continue
        if path.lower().endswith(UNWRITTEN):
            raise UsageError(f"{path} would not be what its name says. Name a plain file, such as a .csv.")
        real = os.path.realpath(path)
        if real in taken:
            raise UsageError(
                f"{path} is also an input or another output, and would be lost. Name a new file."
            )
        if os.path.dirname(real) in taken and not os.path.basename(real).startswith((".", "_")):
            raise UsageError(
                f"{path} is in the folder of shards, and could be taken for one. Name another folder."
            )
        if os.path.isdir(real) or not os.access(os.path.dirname(real), os.W_OK):
            raise UsageError(
                f"{path} cannot be written. Name a file in a folder that exists and is writable."
            )
        taken.append(real)


def check_rows_name(path: str, input_format: str) -> None:
    """Rows are written in the format that they were read in."""
    fitting = FITTING_SUFFIXES.get(input_format, TEXT_SUFFIXES)
    named = os.path.splitext(path)[1].lower()
    if named in TELLING_SUFFIXES and named not in fitting:
        raise UsageError(f"--rows keeps the input's format. Name a {fitting[0]} file, not {path}.")


def is_file(output: str | None) -> bool:
    return output not in (None, "-")


def write_output(path: str | None, content: str | bytes | Iterable[bytes]) -> None:
    """Write to standard output for no path or "-"."""
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    data = [content] if isinstance(content, bytes) else content
    if path is None or path == "-":
        results().flush()
        for chunk in data:
            unwritten = memoryview(chunk)
            while unwritten:
                unwritten = unwritten[results().buffer.write(unwritten) :]
        results().buffer.flush()
        return
    try:
        if _is_stream(path):
            with open(path, "wb") as stream:
                stream.writelines(data)
        else:
            _replace(os.path.realpath(path), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Name another file.") from None


def _is_stream(path: str) -> bool:
    """A device or pipe cannot be replaced, only written to."""
    special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return special or path in ("/dev/stdout", "/dev/stderr")


def _replace(path: str, data: Iterable[bytes]) -> None:
    draft = os.path.join(os.path.dirname(path), f".submax-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.writelines(data)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(path):
            os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(draft, path)
    finally:
        if os.path.exists(draft):
            os.unlink(draft)
