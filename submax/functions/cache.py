"""The SQLite file that records evaluations as they finish."""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from submax.errors import InputError
from submax.functions.scorer import Members

APPLICATION_ID = 0x53554258  # "SUBX"
VERSION = 1
SCHEMA = (
    "CREATE TABLE made_for (function TEXT NOT NULL, items TEXT NOT NULL)",
    # Members are ascending positions among the items, as little-endian 32-bit integers.
    "CREATE TABLE evaluations (members BLOB PRIMARY KEY, value REAL NOT NULL)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


class Cache:
    """`function` and `items` are digests. A file that was made for others is refused before any write."""

    def __init__(self, path: str | os.PathLike[str], function: str, items: str) -> None:
        self.path = os.fspath(path)
        with self._reporting():
            self._database = sqlite3.connect(os.path.abspath(path), timeout=30, isolation_level=None)
        try:
            with self._reporting():
                self._open(function, items)
        except BaseException:
            self.close()
            raise

    def _open(self, function: str, items: str) -> None:
        run = self._database.execute
        run("BEGIN IMMEDIATE")
        mark, version = (run(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
        if (mark, version, run("SELECT count(*) FROM sqlite_master").fetchone()[0]) == (0, 0, 0):
            for statement in SCHEMA:
                run(statement)
            run("INSERT INTO made_for VALUES (?, ?)", (function, items))
        elif mark != APPLICATION_ID:
            raise self._refusal("this database is no cache of submax's")
        elif version != VERSION:
            raise self._refusal(f"this cache has format {version}, and this submax reads format {VERSION}")
        elif (made_for := run("SELECT function, items FROM made_for").fetchone()) != (function, items):
            other = (
                "another list of items"
                if made_for and made_for[0] == function
                else "another function, or other data"
            )
            raise self._refusal(f"this cache was made for {other}")
        run("COMMIT")
        # With a write-ahead log, a commit outlives a kill without waiting for the disk.
        run("PRAGMA journal_mode = WAL")
        run("PRAGMA synchronous = NORMAL")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path}: {reason}. It is left as it is. Name another --cache file.")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise self._refusal(f"this cannot be used as a cache ({error})") from None

    def recorded(self) -> Iterator[tuple[list[int], float]]:
        with self._reporting():
            for members, value in self._database.execute("SELECT members, value FROM evaluations"):
                yield np.frombuffer(members, "<i4").tolist(), value

    def record(self, evaluations: Iterable[tuple[Members, float]]) -> None:
        rows = [(np.array(sorted(members), "<i4").tobytes(), value) for members, value in evaluations]
        with self._reporting(), self._database:
            self._database.execute("BEGIN")
            self._database.executemany("INSERT OR IGNORE INTO evaluations VALUES (?, ?)", rows)

    def close(self) -> None:
        self._database.close()
