"""A file's content: found, unpacked and decoded in this one place."""

import codecs
import mmap
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import cached_property

from submax.data.report import Report
from submax.errors import InputError, UsageError
from submax.kernels.text.scanner import ROW_LIMIT, ScanFault
from submax.readers.compression import packing, unpack

FilePath = str | os.PathLike[str]

SAMPLE_BYTES = 1 << 16  # on which a format is guessed: enough rows to tell, and no time to scan
NO_ROWS = "the file has no rows of data. Check the step that wrote it."
NPY_MARK = b"\x93NUMPY"
BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def path_text(path: FilePath) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise UsageError(
            f"Expected a path, not a {type(path).__name__}. Pass data in memory to the objective itself."
        )
    return os.fsdecode(path)


def is_safetensors(content: bytes | mmap.mmap) -> bool:
    """Eight bytes hold the length of the header, which is a JSON object."""
    return content[4:9] == b"\0\0\0\0{" and content[9:10] in b'"} \n' and any(content[:4])


def _is_plain_utf8(data: bytes) -> bool:
    """Checked in parts, since one emoji makes a decoded text four times as large."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    step = 1 << 20
    parts = (decoder.decode(data[at : at + step], at + step >= len(data)) for at in range(0, len(data), step))
    try:
        return not any("\ufeff" in part for part in parts)
    except UnicodeError:
        return False


class Source:
    """`data` is the unpacked content, `text` the same in UTF-8, and `inner_name` its lower-case name.

    A plain .npy or safetensors file is `mapped` instead, and its `data` is read only if that is asked for.
    """

    # What the user has said of its numbers.
    thousands: str | None = None
    decimal_comma = False

    def __init__(
        self,
        path: FilePath,
        encoding: str | None = None,
        may_be_empty: bool = False,
        sheet: str | None = None,
    ) -> None:
        path = path_text(path)
        self.name = "standard input" if path == "-" else path
        self.report = Report({"file": self.name, "format": None})
        self.encoding = encoding
        self.inner_name = os.path.basename(path).lower()
        content = self._read(path)
        self.mapped = content if isinstance(content, mmap.mmap) else None
        if isinstance(content, bytes):
            self.data = content
            self._refuse_unsupported()
            if not is_safetensors(content) and (kind := packing(content)):
                self._unpack(kind)
                self._refuse_unsupported()
        if self.inner_name == "workbook.xlsx" and self.content[:2] == b"PK":
            self._open_sheet(sheet)
        elif sheet is not None:
            raise UsageError(f"--sheet applies to Excel workbooks, and {self.name} is none. Leave it out.")
        elif self.content[:4] == b"\xd0\xcf\x11\xe0":
            raise self.error("this is an old or encrypted Office file. Save it as .xlsx or CSV.")
        if not self.content and not may_be_empty:
            raise self.error("the file is empty. Check the step that wrote it.")

    @classmethod
    def of_folder(cls, report: Report) -> "Source":
        """One without content, for the messages about a folder's columns."""
        source = cls.__new__(cls)
        source.name = report.facts["file"]
        source.report = report
        return source

    @cached_property
    def data(self) -> bytes:
        assert self.mapped is not None
        return self.mapped[:]

    @property
    def content(self) -> bytes | mmap.mmap:
        """`data`, without reading a mapped file."""
        return self.data if self.mapped is None else self.mapped

    def _read(self, path: str) -> bytes | mmap.mmap:
        try:
            if path == "-":
                return sys.stdin.buffer.read()
            with open(path, "rb") as file:
                if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    # Some file systems cannot map, and no empty file can be.
                    with suppress(OSError, ValueError):
                        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                        if mapped[: len(NPY_MARK)] == NPY_MARK or is_safetensors(mapped):
                            return mapped
                        mapped.close()
                return file.read()
        except FileNotFoundError:
            raise self.error("there is no such file. Check the path.") from None
        except OSError as error:
            raise self.error(f"{str(error.strerror).lower()}. Name a file that you can read.") from None

    @property
    def is_npy(self) -> bool:
        return self.content[: len(NPY_MARK)] == NPY_MARK

    @property
    def is_coverage(self) -> bool:
        """Whether it is a database of coverage.py."""
        return self.content[:16] == b"SQLite format 3\0" and b"coverage_schema" in self.content[: 1 << 16]

    def _refuse_unsupported(self) -> None:
        opening = self.data[:4096]
        if (b"\0" in opening or not opening.isascii()) and not (is_safetensors(opening) or self.is_coverage):
            from submax.readers.unsupported import unsupported_format

            if message := unsupported_format(self.data, self.inner_name):
                raise self.error(message)

    def _unpack(self, kind: str) -> None:
        packed = self.data
        with self.naming_errors():
            self.data, name = unpack(packed, kind)
        if self.data is not packed:
            self.report.facts["compression"] = kind
        self.inner_name = os.path.basename(name or re.sub(r"\.(gz|bz2|xz)$", "", self.inner_name)).lower()
        if self.data[257:262] == b"ustar":
            raise self.error("this is a tar archive. Unpack it, and name the file that you want.")

    def _open_sheet(self, sheet: str | None) -> None:
        from submax.readers.workbook import sheet_text

        with self.naming_errors():
            self.data, name, names = sheet_text(self.data, sheet)
        self.encoding = None
        self.report.facts["sheet"] = name
        if sheet is None and len(names) > 1:
            self.report.note(
                f"of {len(names)} sheets the first, {name!r}, is read. Name another with --sheet."
            )

    @property
    def thousands_mark(self) -> str | None:
        """As the user has named it, or implied by a decimal comma."""
        return self.thousands or ("." if self.decimal_comma else None)

    def fresh(self) -> "Source":
        """The same with a report of its own, for a reading that may be given up."""
        trial = copy(self)
        trial.report = self.report.copy()
        return trial

    def encoded(self, text: bytes) -> bytes:
        """Text from this file, in the file's own encoding again."""
        mark = next((mark for mark, _ in BYTE_ORDER_MARKS if self.data.startswith(mark)), b"")
        encoding = {codecs.BOM_UTF16_BE: "utf-16-be", codecs.BOM_UTF32_BE: "utf-32-be"}.get(mark)
        if encoding:
            return mark + text.decode().encode(encoding)
        return text.decode().encode(self.encoding or "utf-8")

    @cached_property
    def text(self) -> bytes:
        if self.is_coverage:
            raise self.error("this is a database of coverage.py, which is read only for max-cover. Use that.")
        text = self._decoded(self.encoding or self._marked_encoding())
        if b"\0" in text:
            raise self.error("this is not text, or not in the encoding assumed. If it is, pass --encoding.")
        return text

    @property
    def opening(self) -> bytes:
        return self.text[:SAMPLE_BYTES]

    @property
    def suffix(self) -> str:
        return self.inner_name.rpartition(".")[2]

    @property
    def line_end(self) -> bytes:
        return b"\r\n" if b"\r\n" in self.text[: 1 << 20] else b"\n"

    def _marked_encoding(self) -> str | None:
        for mark, encoding in BYTE_ORDER_MARKS:
            if self.data.startswith(mark):
                return encoding
        if declared := re.match(rb"<\?xml[^>]*encoding=['\"]([\w.-]+)", self.data[:200]):
            with suppress(LookupError):
                # A file that was saved again may still declare its old encoding.
                if "16" not in (name := codecs.lookup(declared[1].decode()).name) and name != "utf-8":
                    return name
        even, odd = self.data[0:2000:2].count(0), self.data[1:2000:2].count(0)
        if max(even, odd) > max(4 * min(even, odd), len(self.data[:2000]) // 20):
            return "utf-16-le" if odd > even else "utf-16-be"
        return None

    def _decoded(self, encoding: str | None) -> bytes:
        if encoding is None and self.data.isascii():
            return self.data
        if encoding is None and _is_plain_utf8(self.data):
            self.encoding = self.report.facts["encoding"] = "utf-8"
            return self.data
        try:
            letters = self.data.decode(encoding or "utf-8")
            self.encoding = self.report.facts["encoding"] = encoding or "utf-8"
            # Files that were joined end to end carry a mark at each seam.
            return letters.replace("\ufeff", "").encode()
        except LookupError:
            remedy = "Try utf-8, utf-16 or cp1252."
            raise UsageError(f"There is no text encoding {encoding!r}. {remedy}") from None
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding is None and b"\0" not in self.data:
            self.report.note(
                f"line {line} is not UTF-8, so Windows-1252 is assumed. Overrule with --encoding."
            )
            return self._decoded("cp1252")
        raise self.error(
            f"this is not {encoding or 'UTF-8'} text. Name its encoding with --encoding.", line=line
        )

    def line_at(self, offset: int) -> int:
        count = self.text.count
        return count(b"\n", 0, offset) + count(b"\r", 0, offset) - count(b"\r\n", 0, offset) + 1

    def error(self, message: str, *, offset: int | None = None, line: int | None = None) -> InputError:
        if offset is not None:
            line = self.line_at(offset)
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    @contextmanager
    def scanning(self, width: int = 0, remedy: str = "") -> Iterator[None]:
        """Turns a scanner's fault into a message. `width` is the number of fields that a row should have."""
        try:
            yield
        except ScanFault as fault:
            kind, offset, number = fault.args
            message = {
                "quote": "a quoted field is not closed properly. "
                "Close it, and write a quote inside it twice.",
                "long": f"the line is longer than {ROW_LIMIT >> 20} MB. Check the file's line endings.",
                "no id": f"column {number + 1} has no id. Fill it in or remove the row.",
                "width": f"the row has {number} field{'s' * (number != 1)}, and {width} are expected. "
                f"Correct the row, or put quotes around a field that holds the delimiter{remedy}.",
            }[kind]
            raise self.error(message, offset=offset) from None

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Puts the file's name before the errors of code that does not know it."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None
