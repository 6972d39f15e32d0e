"""Formats that give a node and then its neighbours: adjacency lists, Cytoscape's SIF, and LGL."""

import re

import numpy as np

from submax.data.graph import Graph
from submax.data.labels import Labels
from submax.data.roles.cells import is_number
from submax.data.roles.edges import RELATIONS, names_ends
from submax.errors import excerpt
from submax.kernels.text.interning import IdPool
from submax.readers.graphs.building import Edges, graph_of_edges
from submax.readers.graphs.python_literals import quote_tuples
from submax.readers.options import ReadOptions
from submax.readers.source import NO_ROWS, SAMPLE_BYTES, Source
from submax.readers.text.dialect import SPACES, Dialect, named_delimiter
from submax.readers.text.ids import resolve_ids
from submax.readers.text.number_rows import NumberRows
from submax.support.arrays import Flags, Items, Offsets

NUMBERS_ALONE = b'0123456789 \r\n\t,;:|[]"'
LINE_START = rb"(?<![^\r\n])"


class IdRows:
    """Rows of ids of any lengths. `starts` has the place of each row's first field, and then the end."""

    def __init__(self, source: Source, dialect: Dialect, start: int = 0) -> None:
        self.source = source
        scanner = dialect.scanner(source.text, start)
        self.pool = IdPool(len(source.text) + 1024)
        with source.scanning():
            self.codes, self.starts, self.offsets = scanner.ragged(self.pool, False)
        if not len(self.codes):
            raise source.error(NO_ROWS)
        self.widths = np.diff(self.starts)
        source.report.facts.update(delimiter=dialect.name, rows=len(self.widths))

    def refuse(self, wrong: Flags, message: str) -> None:
        if wrong.any():
            raise self.source.error(message, offset=int(self.offsets[np.argmax(wrong)]))

    def nodes(self, fields: Offsets | Flags) -> tuple[Labels, Items]:
        """The ids in these fields alone, and the item of each field."""
        codes = self.codes[fields]
        texts = self.pool.texts().split(b"\0")
        pool = IdPool(self.pool.direct_limit)
        if (worded := codes < 0).any():
            # The pool holds the other fields' words too, which are no nodes.
            used, places = np.unique(-1 - codes[worded], return_inverse=True)
            lines = b"".join(b'"%b"\n' % texts[at].replace(b'"', b'""') for at in used.tolist())
            again, _, _ = Dialect(SPACES, b"").scanner(lines, 0).ragged(pool, False)
            codes[worded] = again[places]
        return resolve_ids(pool, [codes], self.source.report), codes


def _graph_of_lists(
    source: Source, options: ReadOptions, labels: Labels, codes: Items, widths: Offsets
) -> Graph:
    """Each row's first node is joined to its others."""
    firsts = np.cumsum(widths) - widths
    edges = Edges(labels, np.repeat(codes[firsts], widths - 1), np.delete(codes, firsts))
    return graph_of_edges(source, options, edges, options.directed_or(False))


def _dialect(source: Source, options: ReadOptions, delimiters: bytes) -> Dialect:
    """The first of `delimiters` that a row holds outside quotes, or else spaces."""
    if options.delimiter is not None or "sheet" in source.report.facts:
        return Dialect(named_delimiter(options.delimiter or ","))
    rows = re.sub(LINE_START + rb'[#%][^\r\n]*|"[^"]*"|[ \t]++(?![^\r\n])', b"", source.text[: 1 << 20])
    return Dialect(next((code for code in delimiters if code in rows), SPACES))


def _after_header(source: Source, options: ReadOptions, dialect: Dialect) -> int:
    rows = dialect.sample(source.text, 0)
    if not rows or options.header is False:
        return 0
    first = rows[0].cells
    is_named = names_ends(first) or re.search(r"neighbou?rs|adjacent|friends", first[-1].lower())
    recurs = any(first[0] in row.cells or first[-1] in row.cells for row in rows[1:])
    alike = any(re.sub(r"\d", "", row.cells[0]) == re.sub(r"\d", "", first[0]) for row in rows[1:])
    if not options.header and (not is_named or recurs or alike):
        return 0
    source.report.facts["header"] = True
    return rows[1].offset if rows[1:] else len(source.text)


def read_adjacency_list(source: Source, options: ReadOptions) -> Graph:
    """A node and its neighbours on each line, perhaps as `1: 2, 3`."""
    if weighted := re.search(rb"\d[,:]\d[\d.]*[ \t]+\d+[,:]\d|\{(?:'|\})", source.text):
        raise source.error(
            "adjacency lists with weights or attributes, such as networkx's multiline ones, are not read. "
            "Save the graph as an edge list.",
            offset=weighted.start(),
        )
    quote_tuples(source)
    rows = re.sub(LINE_START + rb"[#%][^\r\n]*", b"", source.text)
    if options.delimiter is None and not rows.replace(b"->", b"").translate(None, NUMBERS_ALONE):
        source.text = source.text.replace(b"->", b" ").translate(bytes.maketrans(b'\t,;:|[]"', b" " * 8))
    dialect = _dialect(source, options, b"\t;,")
    lines = rows[:SAMPLE_BYTES].splitlines()[:200]
    if all(re.match(rb"[^:]+?(:| ->)(\s|$)|\s*$", line) for line in lines):
        mark = bytes([dialect.delimiter or ord(" ")])
        source.text = re.sub(LINE_START + rb"([^:\r\n]+?)(?::| ->)(?!\S)", rb"\1" + mark, source.text)
    found = IdRows(source, dialect, _after_header(source, options, dialect))
    labels = resolve_ids(found.pool, [found.codes], source.report)
    if dialect.delimiter and found.widths.max() == 2 and not isinstance(labels.ids, np.ndarray):
        joined = next((each for each in labels.ids if re.search(r"[,;| ]", str(each))), None)
        if joined is not None:
            source.report.note(f"{excerpt(joined)} is taken as one node. If not, give each its own field.")
    return _graph_of_lists(source, options, labels, found.codes, found.widths)


def read_sif(source: Source, options: ReadOptions) -> Graph:
    """A node, a kind of interaction, and its targets. Where there are tabs, spaces belong to the names."""
    dialect = _dialect(source, options, b"\t")
    if not dialect.delimiter and all(len(row.cells) == 1 for row in dialect.sample(source.text, 0)):
        dialect = _dialect(source, options, b";,")
    dialect = _with_marked_nodes(source, dialect)
    rows = IdRows(source, dialect, _after_header(source, options, dialect))
    rows.refuse(
        rows.widths == 2,
        "a row of SIF has a node, a kind of interaction and targets, and this has two fields. "
        "Correct it, or for plain pairs pass --input-format edgelist.",
    )
    linked = rows.widths > 1
    is_node = np.ones(len(rows.codes), bool)
    is_node[rows.starts[:-1][linked] + 1] = False
    labels, codes = rows.nodes(is_node)
    if not isinstance(labels.ids, np.ndarray):
        stray = next((each for each in map(str, labels.ids) if "." in each and is_number(each)), None)
        if stray is not None:
            source.report.note(
                f"{excerpt(stray)} is taken as a node, since SIF has no weights. If it is one, pass "
                "--input-format edgelist --columns 1,3 --weight-column 4."
            )
    return _graph_of_lists(source, options, labels, codes, rows.widths - linked)


def _with_marked_nodes(source: Source, dialect: Dialect) -> Dialect:
    """A line such as `#rain pp ann` is data, since its second field is a kind of interaction."""
    kinds = RELATIONS | {row.cells[1] for row in dialect.sample(source.text, 0) if row.cells[2:]}
    bare = dialect._replace(markers=b"")

    def kept(line: re.Match[bytes]) -> bytes:
        rows = bare.sample(line[0], 0)
        is_data = rows and len(rows[0].cells) > 2 and len(rows[0].cells[0]) > 1 and rows[0].cells[1] in kinds
        return line[0] if is_data else b""

    source.text = re.sub(LINE_START + rb"[ \t]*[#%][^\r\n]*", kept, source.text)
    return bare


def read_lgl(source: Source, options: ReadOptions) -> Graph:
    """`# node`, and below it a line for each neighbour, perhaps with a weight."""
    # Another byte marks the hubs' lines, since # would hide them from the scanner.
    source.text = re.sub(LINE_START + rb"[ \t]*#", b"\x01 ", source.text)
    if stray := re.search(rb"\x01(?! )|[^\r\n]\x01|\x1a", source.text):
        raise source.error("this line holds a control character. Remove it.", offset=stray.start())
    rows = IdRows(source, Dialect(SPACES, b""))
    is_hub = np.array([source.text[at] == 1 for at in rows.offsets.tolist()])
    wrong = np.where(is_hub, rows.widths != 2, rows.widths > 2)
    wrong[0] |= not is_hub[0]
    rows.refuse(wrong, "LGL has a line '# node', and then lines 'neighbour weight'. Correct this one.")
    labels, codes = rows.nodes(rows.starts[:-1] + is_hub)
    weights = None if options.unweighted else NumberRows(source, markers=b"\x01").optional_weights(1)
    tails = codes[is_hub][np.cumsum(is_hub) - 1]
    edges = Edges(labels, tails[~is_hub], codes[~is_hub], weights)
    return graph_of_edges(source, options, edges, options.directed_or(False))


def listed_format(source: Source) -> str | None:
    """The one of these formats that the first lines give away."""
    opening = source.opening
    if re.match(rb"#[^\r\n]*\s+# GMT\b", opening):  # networkx's stamp
        return "adjlist"
    rows = [line.split() for line in opening.splitlines()[: 2000 if len(opening) < SAMPLE_BYTES else -1]]
    rows = [cells for cells in rows[:2000] if cells]
    links = [cells for cells in rows if len(cells) > 1 and not cells[0].startswith((b"#", b"%"))]
    if links and all(len(cells) > 2 and cells[1].decode(errors="replace") in RELATIONS for cells in links):
        is_weighted = all(len(cells) == 4 and is_number(cells[3].decode(errors="replace")) for cells in links)
        return None if is_weighted else "sif"
    return "lgl" if _is_lgl(source, rows) else None


def _is_lgl(source: Source, rows: list[list[bytes]]) -> bool:
    if not rows or rows[0][0] != b"#" or any(len(cells) > 2 for cells in rows):
        return False
    hubs = [cells[-1] for cells in rows if cells[0] == b"#"]
    links = [cells for cells in rows if cells[0] != b"#"]
    if not links or b"#" in hubs or len(set(hubs)) < max(len(hubs), 2):
        return False
    if not all(is_number(cell.decode(errors="replace")) for cells in links for cell in cells[1:]):
        return False
    if all(cells[0] == b"#" for cells in rows[: len(hubs)]):
        return False
    verdict = not set(hubs).isdisjoint(cells[0] for cells in links)
    if not verdict or all(len(cells) == 2 and b"".join(cells).isdigit() for cells in links):
        reading, remedy = ("LGL's nodes", "edgelist") if verdict else ("comments", "lgl")
        shown = excerpt(f"# {hubs[0].decode(errors='replace')}")
        source.report.note(
            f"lines such as {shown} are taken as {reading}. If not, pass --input-format {remedy}."
        )
    return verdict


def refuse_unmarked_lists(source: Source, dialect: Dialect) -> None:
    """Rows of many lengths, each for a node of its own, must not pass for edges under titles."""
    rows = [(row.offset, list(filter(None, row.cells))) for row in dialect.sample(source.text, 0)]
    firsts = {cells[0] for _, cells in rows}
    later = {cell for _, cells in rows for cell in cells[1:]}
    linked = [(at, cells) for at, cells in rows if cells[0] in later or firsts.intersection(cells[1:])]
    if len(firsts) == len(rows) and len({len(cells) for _, cells in linked}) > 2:
        raise source.error(
            "the rows differ in length. If each is a node and its neighbours, pass --input-format adjlist. "
            "If they are edges, give all the same fields.",
            offset=next(at for at, cells in linked if len(cells) != 2),
        )
