"""GMT, the format of gene sets: on each line a name, a description and the members, between tabs."""

import re
from collections.abc import Iterator

import numpy as np

from submax.data.rows import rows_from_pairs
from submax.data.set_system import SetSystem
from submax.errors import excerpt
from submax.kernels.text.scanner import ScanFault
from submax.readers.options import ReadOptions
from submax.readers.sets.set_files import set_dialect
from submax.readers.source import Source
from submax.readers.text.ids import labels_from_texts
from submax.support.arrays import as_items


def looks_like_gmt(source: Source) -> bool:
    """Whether rows of unequal length all have a link, a blank, `na` or prose as their second field."""
    lines = source.opening.splitlines()[:50]
    rows = [line.rstrip().split(b"\t") for line in lines if line.strip() and not line.startswith(b"#")]
    if len(rows) < 2 or min(map(len, rows[:-1])) < 3 or len(rows[-1]) < 2 or max(map(len, rows)) < 4:
        return False
    if len({cells[0] for cells in rows}) < len(rows):
        return False
    if len(set(map(len, rows))) == 1:
        return len(rows[0]) > 4 and all(cells[1].startswith(b"http") for cells in rows)
    if any(b" " in cell.strip() for cells in rows for cell in cells[2:]):
        return False
    return all(re.match(rb"(?i)https?:|(na|n/a|null|)$|\S+ \S", cells[1]) for cells in rows)


def read_gmt(source: Source, options: ReadOptions) -> SetSystem:
    lines: dict[str, int] = {}
    members: list[str] = []
    lengths = []
    for line, cells in _rows(source, options):
        if len(cells) < 2 or not cells[0]:
            raise source.error(
                "a GMT line has a name, a description and the members, between tabs. Correct it.", line=line
            )
        if lines.setdefault(cells[0], line) != line:
            raise source.error(
                f"the set {excerpt(cells[0])} is on line {lines[cells[0]]} too. Rename one.", line=line
            )
        # Enrichr follows each gene with its degree of membership.
        own = [cell.removesuffix(",1.0") for cell in cells[2:] if cell]
        members += own
        lengths.append(len(own))
    if not members:
        raise source.error("no set has a member after its name and description. Check the file.")
    if all(
        re.search(r",[-+]?[0-9.]+([eE][-+]?[0-9]+)?$", member) for member in members[:1000] if "," in member
    ):
        if weighted := sum("," in member for member in members):
            source.report.note(f"{weighted:,} members have a weight after a comma, which is not used.")
        members = [re.sub(r",[-+0-9.eE]+$", "", member) for member in members] if weighted else members
    labels, items = labels_from_texts(list(lines), source.report)
    places = {member: at for at, member in enumerate(dict.fromkeys(members))}
    elements, codes = labels_from_texts(list(places), source.report)
    columns = codes[[places[member] for member in members]]
    rows = rows_from_pairs(as_items(np.repeat(items, lengths)), columns, None, (len(labels), len(elements)))
    source.report.facts["format"] = "gmt"
    return SetSystem(labels, rows.rows, source.report, elements)


def _rows(source: Source, options: ReadOptions) -> Iterator[tuple[int, list[str]]]:
    """Between tabs a quote is text, unless a spreadsheet put a pair around the field."""
    dialect = set_dialect(source, options)
    has_tabs = options.delimiter is None and (b"\t" in source.text or not dialect.delimiter)
    skip = bool(options.header)
    for number, line in enumerate(source.text.splitlines(), 1):
        if has_tabs:
            cells = [re.sub(r'^"(.*)"$', r"\1", cell.strip()).strip() for cell in line.decode().split("\t")]
        else:
            try:
                cells = dialect.scanner(line, 0).cells()
            except ScanFault:
                raise source.error("a quoted field is not closed properly. Close it.", line=number) from None
        if not any(cells) or re.match(r"#(\s|$)", cells[0]) or (cells[0][:1] == "#" and len(cells) < 3):
            continue
        if not skip:
            yield number, cells
        skip = False
