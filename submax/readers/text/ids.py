"""From the scanner's codes to items 0..n-1 and the user's ids."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

import numpy as np

from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.roles.cells import PLAIN_INTEGER, integer_id, is_number
from submax.errors import excerpt
from submax.kernels.passes.adjacency import mark_used, renumber
from submax.kernels.text.interning import IdPool
from submax.support.arrays import Items, Offsets, as_items

SHORT_INTEGERS = re.compile(rb"(?:(?:0|-?[1-9][0-9]{0,14})\0)*+")
AN_INTEGER = re.compile(rb"\0-?[0-9]+(?=\0)")
MOST_COMPARED = 50_000  # more ids than this were not typed by hand


def resolve_ids(pool: IdPool, code_columns: Sequence[Items], report: Report) -> Labels:
    """Rewrite the codes in place. Integers come first, in numeric order, then texts as they appeared."""
    shift = pool.count
    used = np.zeros(shift + pool.direct_limit, np.uint8)
    for codes in code_columns:
        mark_used(codes, used, shift)
    direct = np.flatnonzero(used[shift:].view(bool))  # many times quicker than on bytes
    labels, positions = _order(direct, pool.texts(), report)
    if shift or (len(direct) and direct[-1] != len(direct) - 1):
        table = np.empty(len(used), np.int32)
        table[shift + direct] = positions[: len(direct)]
        table[:shift] = positions[len(direct) :][::-1]
        for codes in code_columns:
            renumber(codes, table, shift)
    return labels


def labels_from_texts(texts: Sequence[str], report: Report) -> tuple[Labels, Items]:
    """The labels that these ids would get in an edge list, and the item of each."""
    return _order(np.empty(0, np.int64), "".join(f"{text}\0" for text in texts).encode(), report)


def own_labels(texts: Sequence[str], report: Report) -> tuple[Labels, Items] | None:
    """The same, if each text is an id that no other stands for."""
    if not all(texts) or len(set(texts)) < len(texts) or "\0" in "".join(texts):
        return None
    labels, items = labels_from_texts(texts, report)
    return (labels, items) if len(labels) == len(texts) else None


def _order(direct: Offsets, joined: bytes, report: Report) -> tuple[Labels, Items]:
    if not joined:
        return Labels(direct), np.arange(len(direct), dtype=np.int32)
    if SHORT_INTEGERS.fullmatch(joined):
        return _in_numeric_order(direct, np.fromstring(joined.replace(b"\0", b" "), np.int64, sep=" "))
    texts = joined.decode().split("\0")[:-1]
    numeric = all(map(is_number, texts))
    if not numeric and len(texts) <= MOST_COMPARED:
        _note_near_duplicates(texts, report)
    if numeric:
        texts = _respell_whole_numbers(texts, report)
        integers = [integer_id(text) for text in texts if PLAIN_INTEGER.fullmatch(text)]
        if len(integers) == len(texts) and None not in integers:
            return _in_numeric_order(direct, np.array(integers, np.int64))
    if not (numeric or len(direct) or AN_INTEGER.search(b"\0" + joined)) and _is_normal(joined):
        return Labels(texts), np.arange(len(texts), dtype=np.int32)
    # An accent may be one character or two; the first spelling stands for both.
    texts = [*map(str, direct.tolist()), *texts]
    keys = [unicodedata.normalize("NFC", text) for text in texts]
    spelling = dict(zip(reversed(keys), reversed(texts), strict=True))
    ordered = sorted(dict.fromkeys(keys), key=lambda key: int(key) if PLAIN_INTEGER.fullmatch(key) else 2**63)
    position = {key: at for at, key in enumerate(ordered)}
    return Labels([spelling[key] for key in ordered]), as_items([position[key] for key in keys])


def _note_near_duplicates(texts: list[str], report: Report) -> None:
    seen: dict[str, str] = {}
    for text in texts:
        earlier = seen.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text)
        if earlier is not text and unicodedata.normalize("NFC", earlier) != unicodedata.normalize(
            "NFC", text
        ):
            report.note(
                f"{excerpt(earlier)} and {excerpt(text)} are two ids. If they are one, spell them alike."
            )
            return


def _is_normal(joined: bytes) -> bool:
    return joined.isascii() or unicodedata.is_normalized("NFC", joined.decode())


def _in_numeric_order(direct: Offsets, others: Offsets) -> tuple[Labels, Items]:
    ids, positions = np.unique(np.concatenate([direct, others]), return_inverse=True)
    return Labels(ids), as_items(positions)


def _respell_whole_numbers(texts: list[str], report: Report) -> list[str]:
    decimals = {text: integer_id(text) for text in texts if not text.lstrip("+-").isdecimal()}
    odd = next((text for text, number in decimals.items() if number is None), None)
    if odd is not None:
        report.note(
            f"ids such as {excerpt(odd)} are kept as text. If they are measurements, check the columns."
        )
        return texts
    if decimals:
        report.facts["ids_read_as_integers"] = len(decimals)
    return [str(decimals.get(text, text)) for text in texts]


def position_of_text(labels: Labels, text: str) -> int | None:
    """The item that an id in a second file stands for."""
    number = integer_id(text)
    spellings: list[Hashable] = [text, *(unicodedata.normalize(form, text) for form in ("NFC", "NFD"))]
    if number is not None:
        spellings += [number, str(number)]
    return next((at for at in map(labels.position, spellings) if at is not None), None)


def dropped_id(labels: Labels, text: str) -> Hashable | None:
    """The id of a row that was dropped, if this text of a second file stands for one."""
    whole = labels.of_input
    if whole is None or (at := position_of_text(whole, text)) is None:
        return None
    found: Hashable = whole.take(as_items([at]))[0]
    return found if labels.was_dropped(found) else None


def unknown_id(labels: Labels, text: str) -> str:
    """As it stands after a file's name."""
    dropped = dropped_id(labels, text)
    return labels.unknown(text if dropped is None else dropped).replace("The id", "the id", 1)
