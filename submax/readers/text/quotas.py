"""Files with a group, its least and its most on each row."""

import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress

from submax.data.labels import Labels
from submax.data.roles.cells import is_number, is_text
from submax.data.roles.names import words
from submax.errors import excerpt
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.columns import Columns
from submax.readers.text.ids import position_of_text
from submax.readers.text.layout import Layout, find_layout

LEAST_WORDS = frozenset(["least", "min", "minimum", "low", "lower", "lo"])
MOST_WORDS = frozenset(["most", "max", "maximum", "high", "upper", "hi", "cap"])
MOST_COUNT = 2**31 - 1


def read_quotas(
    path: str, groups: Iterable[Hashable], encoding: str | None = None
) -> tuple[dict[Hashable, tuple[int, int]], list[str]]:
    """The quotas, under the names that `groups` has for the items, and the file's notices."""
    names = [name for name in dict.fromkeys(groups) if name is not None and name == name]
    known = Labels(names)
    layout = _layout(Source(path, encoding), known)
    named, *ends = _roles(layout)
    columns = Columns(layout, [[named]], ends)
    columns.require_numbers("count", ", giving it a group, the least and the most")
    _refuse_thousands(layout, ends)
    counts = columns.numbers if ends == sorted(ends) else columns.numbers[:, ::-1]
    texts = columns.labels[0].take(columns.codes[named])
    quotas: dict[Hashable, tuple[int, int]] = {}
    for row, (text, (least, most)) in enumerate(zip(map(str, texts), counts.tolist(), strict=True)):
        if (at := _position(known, text)) is None:
            examples = ", ".join(map(excerpt, names[:3]))
            remedy = f"Use the names in --groups, such as {examples}."
            raise columns.error(row, f"no item is in the group {excerpt(text)}. {remedy}")
        if names[at] in quotas:
            raise columns.error(row, f"the group {excerpt(text)} is on an earlier row too. Keep one.")
        for count in least, most:
            if count < 0 or not count.is_integer():
                raise columns.error(row, f"{count:g} is no count of items. Write a whole number, 0 or more.")
        if least > most:
            raise columns.error(
                row, f"the least, {least:,.0f}, is above the most, {most:,.0f}. Write group, least, most."
            )
        quotas[names[at]] = int(min(least, MOST_COUNT)), int(min(most, MOST_COUNT))
    return quotas, layout.report.notices


def _refuse_thousands(layout: Layout, ends: Sequence[int]) -> None:
    """1.000 is a whole number whichever the point means."""
    scanner = layout.scanner()
    for cells in iter(scanner.cells, []):
        for cell in (cells[at] for at in ends):
            if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell):
                raise layout.source.error(
                    f"the mark in {excerpt(cell)} may separate thousands. Write the count in digits alone.",
                    offset=scanner.row_start,
                )


def _position(known: Labels, text: str) -> int | None:
    at = position_of_text(known, text)
    if at is None and is_number(text):
        with suppress(ValueError):
            return known.position(float(text))
    return at


def _layout(source: Source, known: Labels) -> Layout:
    """The first row is a header if it has no count, and names no group."""
    first = [cell for cell in find_layout(source.fresh(), ReadOptions(header=False)).rows[0].cells if cell]
    is_header = bool(first) and all(map(is_text, first)) and _position(known, first[0]) is None
    return find_layout(source, ReadOptions(header=is_header))


def _roles(layout: Layout) -> Sequence[int]:
    """The columns of the group, the least and the most. A header may give them in another order."""
    filled = layout.filled_columns()
    filled = filled[1:] if len(filled) == 4 and layout.has_index() else filled
    if len(filled) != 3:
        raise layout.source.error(
            f"--quotas needs three columns, and this has {len(filled)}. Write group, least, most.",
            offset=layout.start,
        )
    least, most = (
        [at for at in filled if known.intersection(words(layout.names[at])[:2])]
        for known in (LEAST_WORDS, MOST_WORDS)
    )
    if len(least) == len(most) == 1 and least != most:
        return [*(at for at in filled if at not in least + most), *least, *most]
    return filled
