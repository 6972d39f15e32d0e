"""Which files of a folder are its shards."""

import os
import platform
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import BinaryIO, NamedTuple

from submax.data.report import Report
from submax.errors import InputError, excerpt
from submax.readers.shards.datasets import listed_names, note_parts

TABLE_SUFFIXES = (".npy", ".parquet", ".pq", ".parq")


class Stamp(NamedTuple):
    """It changes when a file is written to, or replaced."""

    host: str
    inode: int
    written_at: int

    @classmethod
    def of(cls, status: os.stat_result) -> "Stamp":
        return cls(platform.node(), status.st_ino, status.st_mtime_ns)


class ShardFile(NamedTuple):
    name: str  # as the user would write it
    path: str  # absolute, since a worker has another working folder
    size: int
    stamp: Stamp | None = None  # as it was when the folder was listed

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    @contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        try:
            file = open(self.path, "rb")  # noqa: SIM115
        except OSError as error:
            raise self.error(
                f"the shard cannot be opened ({str(error.strerror).lower()}). Every process that reads it, "
                f"each worker of a cluster too, must see it at {self.path}."
            ) from None
        with file:
            self._check_unchanged(file)
            yield file
            self._check_unchanged(file)

    def _check_unchanged(self, file: BinaryIO) -> None:
        status = os.fstat(file.fileno())
        found = Stamp.of(status)
        expected = self.stamp or found
        if expected.host != found.host:
            # Another machine may hold a copy, which has another time. That must not change either.
            expected = _first_seen.setdefault(self, found)
        if status.st_size != self.size or found != expected:
            raise self.error("the shard has changed, or a worker sees another file there. Run again.")


_first_seen: dict[ShardFile, Stamp] = {}


def shard_files(folder: str, suffixes: Sequence[Sequence[str]]) -> tuple[list[ShardFile], Report]:
    """Those with one of the first `suffixes` that any file has, in the order of their names."""
    report = Report({"file": folder, "format": None})
    try:
        names = listed_names(folder, report)
    except OSError as error:
        raise InputError(
            f"{folder}: {str(error.strerror).lower()}. Name a folder that you can read."
        ) from None
    files = [name for name in names if not os.path.isdir(os.path.join(folder, name))]
    found = next(filter(None, ([name for name in files if _suffix(name) in each] for each in suffixes)), [])
    if not found:
        raise InputError(
            f"{folder}: the folder has no .npy or Parquet files. Name a file, or the shards' folder."
        )
    if other := next((name for name in found if _suffix(name) != _suffix(found[0])), None):
        raise InputError(
            f"{os.path.join(folder, other)}: this is of another format than {found[0]}. "
            "Keep shards of one format in the folder."
        )
    if others := sorted(set(names) - set(found)):
        more = f" and {len(others) - 1:,} more" * (len(others) > 1)
        report.note(f"what is no {_suffix(found[0])} file is left out: {excerpt(others[0])}{more}.")
    if "delta_version" not in report.facts and (
        misordered := [pair for pair in pairwise(found) if _is_misordered(*pair)]
    ):
        earlier, later = misordered[0]
        report.note(
            f"shards go by their names, so {earlier} is before {later}, also for row numbers and for "
            "--rows-from. Pad the numbers with zeros."
        )
    note_parts(found, report)
    report.facts["shards"] = len(found)
    return [_shard_file(os.path.join(folder, name)) for name in found], report


def _suffix(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _is_misordered(earlier: str, later: str) -> bool:
    if re.sub(r"[0-9]+", "0", earlier) != re.sub(r"[0-9]+", "0", later):
        return False
    first, second = ([int(each) for each in re.findall(r"[0-9]+", name)] for name in (earlier, later))
    return first > second


def _shard_file(name: str) -> ShardFile:
    try:
        status = os.stat(name)
        return ShardFile(name, os.path.abspath(name), status.st_size, Stamp.of(status))
    except OSError as error:
        raise InputError(f"{name}: {str(error.strerror).lower()}. Restore the shard, or remove it.") from None


def no_rows(report: Report) -> InputError:
    return InputError(f"{report.facts['file']}: all shards are empty. Check the step that wrote them.")
