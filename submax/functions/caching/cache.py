"""The SQLite file that records evaluations as they finish."""

import math
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from operator import lt
from typing import NamedTuple

import numpy as np

from submax.errors import InputError
from submax.functions.caching.fingerprint import Fingerprint
from submax.functions.caller import Members

APPLICATION_ID = 0x53554258  # "SUBX"
VERSION = 1
SCHEMA = (
    "CREATE TABLE made_for (function TEXT NOT NULL, items TEXT NOT NULL)",
    # Members are ascending positions among the items, as little-endian 32-bit integers.
    "CREATE TABLE evaluations (members BLOB PRIMARY KEY, value REAL NOT NULL)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


class Record(NamedTuple):
    members: Members
    value: float


class Cache:
    """A file that was made for another function or other items is refused before any write."""

    def __init__(self, path: str | os.PathLike[str], fingerprint: Fingerprint, item_count: int) -> None:
        self.path = os.fspath(path)
        self.item_count = item_count
        self.knows_function = True  # whether the digests could show that it is the same one
        self.failure: str | None = None  # why a write failed; there are none after that
        self._is_writing = False
        self._added: list[bytes] = []
        with self._reporting():
            self._database = sqlite3.connect(os.path.abspath(path), timeout=30, isolation_level=None)
        try:
            with self._reporting():
                self._open(fingerprint)
        except BaseException:
            self.close()
            raise

    def _open(self, fingerprint: Fingerprint) -> None:
        run = self._database.execute
        run("BEGIN IMMEDIATE")
        mark, version = (run(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
        if (mark, version, run("SELECT count(*) FROM sqlite_master").fetchone()[0]) == (0, 0, 0):
            for statement in SCHEMA:
                run(statement)
            run("INSERT INTO made_for VALUES (?, ?)", fingerprint)
        elif mark != APPLICATION_ID:
            raise self.refusal("this database is no cache of submax's")
        elif version != VERSION:
            raise self.refusal(f"this cache has format {version}, and this submax reads format {VERSION}")
        else:
            row = run("SELECT function, items FROM made_for").fetchone() or ("", "")
            made_for = Fingerprint(*map(str, row))
            self.knows_function = fingerprint.knows_function_of(made_for)
            if made_for.items != fingerprint.items:
                raise self.refusal("this cache was made for another list of items, or another order of them")
            if self.knows_function and made_for.function != fingerprint.function:
                raise self.refusal("this cache was made for another function, or another version of it")
        self._last_row: int = run("SELECT coalesce(max(rowid), 0) FROM evaluations").fetchone()[0]
        run("COMMIT")

    def refusal(self, reason: str, remedy: str = "Name another --cache file.") -> InputError:
        return InputError(f"{self.path}: {reason}. It is left as it is. {remedy}")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise self.refusal(f"this cannot be used as a cache ({error})") from None

    def _records(self, clause: str = "") -> Iterator[Record]:
        with self._reporting():
            for members, value in self._database.execute(f"SELECT members, value FROM evaluations {clause}"):
                yield self._checked(members, value)

    def _checked(self, blob: object, value: object) -> Record:
        if (
            isinstance(blob, bytes)
            and len(blob) % 4 == 0
            and isinstance(value, float)
            and math.isfinite(value)
        ):
            members = np.frombuffer(blob, "<i4").tolist()
            if all(map(lt, [-1, *members], [*members, self.item_count])):
                return Record(tuple(members), value)
        raise self.refusal("a record of this cache is damaged", "Delete it, or name another --cache file.")

    def recorded(self) -> Iterator[Record]:
        return self._records()

    def sample(self, size: int) -> list[Record]:
        """About this many records from all stages of the runs so far, and the best and the largest set."""
        clauses = (
            f"WHERE rowid % {self._last_row // size + 1} = 0",
            "ORDER BY value DESC LIMIT 1",
            "ORDER BY length(members) DESC LIMIT 1",
        )
        return list(dict.fromkeys(record for clause in clauses for record in self._records(clause)))

    def item_data(self) -> str | None:
        """The digest of the items' data, as of the last time that it was noted."""
        with self._reporting():
            run = self._database.execute
            if not run("SELECT 1 FROM sqlite_master WHERE name = 'item_data'").fetchone():
                return None
            return next((str(digest) for (digest,) in run("SELECT digest FROM item_data").fetchall()), None)

    def note_item_data(self, digest: str) -> None:
        # It is only a hint, and a cache that cannot be written can still be read.
        with suppress(sqlite3.Error), self._database:
            self._database.execute("BEGIN IMMEDIATE")
            self._database.execute("CREATE TABLE IF NOT EXISTS item_data (digest TEXT NOT NULL)")
            self._database.execute("DELETE FROM item_data")
            self._database.execute("INSERT INTO item_data VALUES (?)", (digest,))

    def record(self, evaluations: Iterable[tuple[Members, float]]) -> None:
        """A failure is noted and not raised, so that the run keeps what it has paid for."""
        if self.failure:
            return
        rows = [(np.array(sorted(members), "<i4").tobytes(), value) for members, value in evaluations]
        try:
            self._begin_writing()
            with self._database:
                self._database.execute("BEGIN")
                self._database.executemany("INSERT OR IGNORE INTO evaluations VALUES (?, ?)", rows)
        except sqlite3.Error as error:
            self.failure = str(error)
        else:
            if self._last_row:
                self._added += [members for members, _ in rows]

    def _begin_writing(self) -> None:
        if not self._is_writing:
            self._is_writing = True
            # With a write-ahead log, a commit outlives a kill without waiting for the disk.
            # Another run may be turning it on just now. Any other fault shows in the write itself.
            with suppress(sqlite3.OperationalError):
                self._database.execute("PRAGMA journal_mode = WAL")
            self._database.execute("PRAGMA synchronous = NORMAL")

    def take_back(self) -> None:
        """Remove what this run has added to another function's records."""
        if self._added:
            with self._reporting(), self._database:
                self._database.execute("BEGIN")
                self._database.executemany("DELETE FROM evaluations WHERE members = ?", zip(self._added))

    def close(self) -> None:
        self._database.close()
