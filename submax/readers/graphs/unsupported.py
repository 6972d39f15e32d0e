"""Graph formats that are recognised and not read. Taken for edge lists, most would give nonsense."""

import re

from submax.errors import InputError
from submax.readers.source import Source

GRAPH_TOOL_MARK = b"\xe2\x9b\xbe gt"
SUFFIXES = {
    "g6": "graph6",
    "s6": "sparse6",
    "d6": "digraph6",
    "tgf": "Trivial Graph Format (TGF)",
    "nnf": "Cytoscape's nested network format",
    "hb": "Harwell-Boeing",
    "rua": "Harwell-Boeing",
    "rsa": "Harwell-Boeing",
    "hgr": "an hMETIS hypergraph",
}
# How each begins, after any comments. The first that fits counts.
OPENINGS = {
    "Graphviz DOT": rb'(?is)(?:(?://[^\r\n]*+|/\*.*?\*/)\s*+)*+(strict\s+)?(di)?graph\b\s*+("[^"]*"|\w+)?\s*\{',
    "graph6": rb">>graph6<<",
    "sparse6": rb">>sparse6<<|:[?-~]{2,}\s*\Z",
    "digraph6": rb">>digraph6<<|&[?-~]{2,}\s*\Z",
    "GUESS's GDF": rb"(?i)(node|edge)def>",
    "UCINET DL": rb"(?i)dl[\s,]+(n[rcm]?\s*[=\s]\s*\d|format\s*=)",
    "LEDA": rb"LEDA\.GRAPH",
    "Netdraw's VNA": rb"(?i)\*(node|tie) (data|properties)",
    "Tulip's TLP": rb'\(tlp\s+"',
    "SteinLib's STP": rb"(?i)33D32945 STP|SECTION (Comment|Graph)\s+(Name|Nodes)\b",
    "Mermaid": rb"(graph|flowchart) (TD|TB|BT|LR|RL)\b(?s:.*?)--",
    "GFA": rb"H\tVN:Z:",
    "RDF (Turtle or N-Triples)": rb"@(prefix|base)\s+\S*\s*<|<\w+:[^\s>]+>\s+<\w+:[^\s>]+>\s+[^\r\n]+\.\s",
    "XGMML": rb"(?is)<(\?xml|graph\b).*?xgmml",
    "GXL": rb"(?s)(<\?xml.*?)?<gxl\b",
    "SBML": rb"(?s)(<\?xml.*?)?<sbml\b",
    "RDF/XML, such as BioPAX": rb"(?s)(<\?xml.*?)?<rdf:RDF\b",
    "Cytoscape JSON": rb'(?s)\{\s*".*?(?<=")elements"\s*:',
    "node-link JSON": rb'(?s)\{\s*".*?(?<=")(nodes|links|edges)"\s*:',
    "JSON": rb'\[\s*["{\[]|\{\s*"',
    "XML or HTML, and no GraphML or GEXF": rb"(?i)<(\?xml|!doctype|html)",
}
# Those that begin with a letter or digit begin so. Other files are spared compiling the patterns.
FIRST_WORDS = (
    *(b"strict", b"graph", b"digraph", b"nodedef", b"edgedef", b"dl", b"leda", b"33d32945", b"section"),
    *(b"flowchart", b"h\t"),
)


def format_opened(opening: bytes, patterns: dict[str, bytes], first_words: tuple[bytes, ...]) -> str | None:
    if opening[:1].isalnum() and not opening[:20].lower().startswith(first_words):
        return None
    return next((name for name, pattern in patterns.items() if re.match(pattern, opening)), None)


def _refusal(source: Source, name: str, remedy: str = "") -> InputError:
    return source.error(
        f"this is {name}, which is not read as a graph. Save it as an edge list or as GraphML.{remedy}"
    )


def refuse_binary(source: Source) -> None:
    """`Source` has refused the binary formats that are not for graphs alone."""
    if source.data.startswith(GRAPH_TOOL_MARK):
        raise _refusal(source, "graph-tool's gt format")


def refuse_marked(source: Source, opening: bytes) -> None:
    """`opening` is the start of the text, after any comments."""
    if name := format_opened(opening, OPENINGS, FIRST_WORDS):
        raise _refusal(source, name)
    if name_by_suffix := SUFFIXES.get(source.suffix):
        raise _refusal(source, name_by_suffix, " If it is not, name its --input-format.")


def refuse_unmarked(source: Source) -> None:
    """The formats that only their shape gives away."""
    opening = source.text[: 1 << 22]
    first = re.match(rb"\s*([?-~]+)(?![^\r\n])", opening)
    if first and _is_graph6(first[1]) and all(map(_is_graph6, opening.split())):
        raise _refusal(source, "graph6", " If it is not, name its --input-format.")
    lines = [line.strip() for line in opening.splitlines() if line.strip()] if b"#" in opening else []
    if b"#" not in lines[1:-1]:
        return
    mark = lines.index(b"#", 1)
    nodes = [line.split(maxsplit=1) for line in lines[:mark]]
    ids = {cells[0] for cells in nodes}
    if len(ids) < len(nodes) or all(cells[1:] and cells[1].split()[0] in ids for cells in nodes):
        return
    edges = [line.split()[:2] for line in lines[mark + 1 : mark + 200]]
    if all(len(ends) == 2 and ids.issuperset(ends) for ends in edges):
        raise _refusal(source, SUFFIXES["tgf"], " If it is one already, pass --input-format edgelist.")


def _is_graph6(line: bytes) -> bool:
    """The number of nodes, and then six pairs to a letter."""
    if not re.fullmatch(rb"[?-~]{2,}", line):
        return False
    is_large = line.startswith(b"~")
    nodes = 0
    for letter in line[1:4] if is_large else line[:1]:
        nodes = 64 * nodes + letter - 63
    return len(line) == (4 if is_large else 1) + (nodes * (nodes - 1) // 2 + 5) // 6
