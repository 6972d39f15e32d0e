"""Writing output files whole or not at all."""

import os
import stat
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, Self

from submax.cli.limits.flags import limit_files
from submax.cli.options import input_files
from submax.cli.streams import results
from submax.errors import InputError, UsageError

Content = str | bytes | Iterable[bytes]

UNWRITTEN = (".xlsx", ".xls", ".gz", ".bz2", ".xz", ".zip")
BINARY_SUFFIXES = (".npy", ".npz", ".parquet", ".safetensors", ".pkl", ".png", ".pdf")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
TELLING_SUFFIXES = (*TEXT_SUFFIXES, ".jsonl", ".npy", ".npz", ".parquet", ".safetensors")
FITTING_SUFFIXES = {
    **{kind: (f".{kind}",) for kind in ("npy", "npz", "parquet", "safetensors")},
    "fps": (".fps",),
    "geojson": (".geojson",),
    "jsonl": (".jsonl", ".txt"),
    "vectors": (".vec", *TEXT_SUFFIXES),
    "libsvm": (".svm", ".txt"),
    "tsplib": (".tsp", ".txt"),
}


class WriteError(InputError):
    pass


class Outputs:
    """The files of finished work. One that fails costs neither the result nor the others."""

    def __init__(self) -> None:
        self._failures: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self._failures and kind is None:
            raise WriteError(" ".join(self._failures))

    def write(self, path: str | None, content: Content, instead: str | None = None) -> None:
        """`instead` is printed if the file cannot be written."""
        try:
            write_output(path, content)
        except WriteError as error:
            self._failures.append(str(error) + " The result is printed instead." * (instead is not None))
            if instead is not None:
                write_output(None, instead)


def write_result(path: str | None, text: str) -> None:
    with Outputs() as outputs:
        outputs.write(path, text, instead=text)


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
        if path.endswith(os.sep) or not _can_write(real):
            raise UsageError(
                f"{path} cannot be written. Name a file in a folder that exists and is writable."
            )
        taken.append(real)


def _can_write(path: str) -> bool:
    """By trying, since permissions say nothing of a full disk, a read-only one or a name that is too long."""
    draft = _draft_beside(path)
    try:
        with suppress(FileNotFoundError):
            if stat.S_ISDIR(os.stat(path).st_mode):
                return False
        with open(draft, "xb", buffering=0) as file:
            file.write(b"\0")
    except OSError:
        return False
    finally:
        with suppress(OSError):
            os.unlink(draft)
    return True


def check_text_name(path: str | None) -> None:
    if path is not None and path.lower().endswith((*BINARY_SUFFIXES, ".geojson")):
        raise UsageError(f"{path} would not be what its name says. Name a .txt, .csv or .json file.")


def check_rows_name(path: str, input_format: str) -> None:
    """Rows are written in the format that they were read in."""
    fitting = FITTING_SUFFIXES.get(input_format, TEXT_SUFFIXES)
    named = os.path.splitext(path)[1].lower()
    if named in TELLING_SUFFIXES and named not in fitting:
        raise UsageError(f"--rows keeps the input's format. Name a {fitting[0]} file, not {path}.")


def is_file(output: str | None) -> bool:
    return output not in (None, "-")


def write_output(path: str | None, content: Content) -> None:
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
        raise WriteError(f"{path} cannot be written: {error.strerror}. Name another file.") from None


def _is_stream(path: str) -> bool:
    """A device or pipe cannot be replaced, only written to."""
    special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return special or path in ("/dev/stdout", "/dev/stderr")


def _draft_beside(path: str) -> str:
    return os.path.join(os.path.dirname(path), f".submax-{os.urandom(6).hex()}.part")


def _replace(path: str, data: Iterable[bytes]) -> None:
    draft = _draft_beside(path)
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
