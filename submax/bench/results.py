"""A file of results: JSON Lines, a record for each run. Digests tell which runs a record stands for."""

import hashlib
import json
import os
from collections.abc import Iterable
from typing import Any

from submax.bench.grid import Record
from submax.errors import InputError
from submax.result import SCHEMA

NEEDED = {"objective": str, "algorithm": str, "k": int, "seed": int, "status": str}
MEASURED = ("value", "queries", "rounds", "multilinear_calls", "polish_queries")


def digest_of(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()[:32]


def digest_of_file(path: str) -> str:
    """A pipe cannot be read twice, so its digest is like no other."""
    if os.path.isdir(path):
        names = sorted(name for name in os.listdir(path) if not name.startswith((".", "_")))
        return digest_of([(name, digest_of_file(os.path.join(path, name))) for name in names])
    if not os.path.isfile(path):
        return os.urandom(32).hex()
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_records(path: str) -> list[Record]:
    """A line that a kill cut short is passed over."""
    try:
        with open(path, "rb") as file:
            lines = file.readlines()
    except OSError as error:
        raise InputError(f"{path}: {str(error.strerror).lower()}. Check the path.") from None
    records = []
    for number, line in enumerate(lines, 1):
        try:
            record = json.loads(line)
        except ValueError:
            if not line.strip() or _is_cut_short(line):
                continue
            record = None
        if not _is_record(record):
            raise InputError(
                f"{path}, line {number}: this is no record of submax bench. Name a file that --results wrote."
            )
        if record["schema"] > SCHEMA:
            raise InputError(f"{path}, line {number}: a later submax wrote this. Upgrade to read it.")
        records.append(record)
    return records


def _is_cut_short(line: bytes) -> bool:
    opening = b'{"schema": '
    return line.startswith(opening) or opening.startswith(line.rstrip())


def _is_record(record: Any) -> bool:
    if not isinstance(record, dict) or not isinstance(record.get("schema"), int):
        return False
    if not all(isinstance(record.get(name), kind) for name, kind in NEEDED.items()):
        return False
    seconds = record.get("seconds")
    figures = [*map(record.get, MEASURED), seconds.get("solve") if isinstance(seconds, dict) else None]
    return record["status"] == "failed" or all(isinstance(each, int | float) for each in figures)


class ResultsFile:
    """Nothing in it is ever changed. A run that failed counts as missing."""

    def __init__(self, path: str) -> None:
        self.path = path
        records = read_records(path) if os.path.exists(path) else []
        self._ended = {each.get("run_digest"): each for each in records if each["status"] != "failed"}
        self._current = {each.get("run_digest") for each in current(records)}

    def recall(self, digest: str) -> Record | None:
        """An earlier state of the input may have come back. Then its records become the latest again."""
        record = self._ended.get(digest)
        if record is not None and digest not in self._current:
            self.add(record)
        return record

    def add(self, record: Record) -> None:
        try:
            with open(self.path, "ab+") as file:
                file.seek(max(file.tell() - 1, 0))
                after_cut = b"\n" * (file.read(1) not in (b"", b"\n"))
                file.write(after_cut + json.dumps(record, allow_nan=False).encode() + b"\n")
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be written: {error.strerror}. Correct that, and run again to resume."
            ) from None


def current(records: Iterable[Record]) -> list[Record]:
    """The last record of each run, less those of an input or algorithm that has changed since."""
    latest: dict[Any, Record] = {}
    inputs = {}
    methods = {}
    for record in records:
        problem, variant = problem_of(record), variant_of(record)
        latest[problem, variant, record["k"], record.get("jobs"), record["seed"]] = record
        inputs[problem] = record.get("input_digest")
        methods[problem, variant] = record.get("algorithm_digest")
    return [
        record
        for (problem, variant, *_), record in latest.items()
        if (record.get("input_digest"), record.get("algorithm_digest"))
        == (inputs[problem], methods[problem, variant])
    ]


def variant_of(record: Record) -> str:
    return str(record.get("variant") or record["algorithm"])


def problem_of(record: Record) -> tuple[str, str, str]:
    """The file, the objective, and the flags that say how the one makes the other."""
    file = record.get("file") or (record.get("input") or {}).get("file", "")
    flags = " ".join(f"{name}={value}" for name, value in sorted((record.get("flags") or {}).items()))
    return str(file), record["objective"], flags
