"""GraphML and GEXF.

They are read with expat itself: networkx's readers expand entities, ignore default weights, refuse graphs
with both kinds of edge, and name no line.
"""

import re
from contextlib import suppress
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from submax.data.graph import NEGATIVE_WEIGHT, Graph
from submax.data.networks.lengths import length_among
from submax.data.roles.cells import is_number, number_in_cell
from submax.data.roles.edges import note_unused_attributes
from submax.errors import excerpt
from submax.readers.graphs.building import Edges, mixed_graph
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.ids import labels_from_texts


class GraphParser:
    """Gathers nodes and edges as the parser meets them."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source = source
        self.options = options
        self.weight_name = str(options.weight_column or "weight").lower()
        self.nodes: dict[str, int] = {}
        self.ends: list[int] = []
        self.weights: list[float] = []
        self.arcs: list[bool] = []
        self.weight_keys: set[str] = set()
        self.names: dict[str, str] = {}  # of the edges' attributes, by key
        self.numeric: set[str] = set()
        self.default_weight = np.nan if options.lengths else 1.0
        self.has_weights = False
        self.line_without_length = 0
        self.graphs = 0
        self.declares_weight = False  # whether the last key or attribute did
        self.directed = [False]  # the default of each graph that is open
        self.open_edges: list[int] = []
        self.open: list[tuple[str, dict[str, str]]] = []
        self.letters: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.letters.append
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self.refuse_entity

    def refuse_entity(self, *_: object) -> None:
        self.refuse("XML entities are not expanded. Write them out.")

    def refuse(self, message: str) -> NoReturn:
        raise self.source.error(message, line=self.parser.CurrentLineNumber)

    def node(self, attributes: dict[str, str], name: str) -> int:
        if not attributes.get(name):
            self.refuse(f"this element has no {name}. Add it.")
        return self.nodes.setdefault(attributes[name], len(self.nodes))

    def weight(self, text: str) -> float:
        number = 1 if self.options.unweighted else number_in_cell(text.strip()) if "," not in text else np.nan
        if not 0 <= number < np.inf:
            reason = NEGATIVE_WEIGHT if number < 0 else "A weight must be a finite number."
            self.refuse(f"the weight is {excerpt(text.strip())}. {reason} Correct it, or pass --unweighted.")
        self.has_weights = True
        return number

    def inside(self, tag: str, depth: int = 1) -> dict[str, str] | None:
        return self.open[-depth][1] if len(self.open) >= depth and self.open[-depth][0] == tag else None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.letters.clear()
        if tag == "graph":
            self.graphs += len(self.open) == 1
            if self.graphs > 1:
                self.refuse("the file holds a second graph. Keep one.")
            default = attributes.get("edgedefault", attributes.get("defaultedgetype"))
            self.directed.append(self.directed[-1] if default is None else default == "directed")
        elif tag == "node":
            self.node(attributes, "id")
        elif tag == "edge":
            self.ends += self.node(attributes, "source"), self.node(attributes, "target")
            kind = attributes.get("directed", attributes.get("type"))
            self.open_edges.append(len(self.arcs))
            self.arcs.append(self.directed[-1] if kind is None else kind in ("true", "1", "directed"))
            own = attributes.get("weight") if self.weight_name == "weight" else None
            self.weights.append(self.default_weight if own is None else self.weight(own))
        elif tag == "hyperedge":
            self.refuse("hyperedges are not edges. Write each as a set on a line, for max-cover.")
        elif tag in ("key", "attribute"):
            self.declare(attributes)
        elif tag == "attvalue" and self.inside("edge", 2):
            self.edge_value(attributes.get("for", attributes.get("id", "")), attributes.get("value", ""))
        self.open.append((tag, attributes))

    def declare(self, attributes: dict[str, str]) -> None:
        owner = attributes.get("for", (self.inside("attributes") or {}).get("class", "all"))
        name = attributes.get("attr.name", attributes.get("title", attributes.get("id", "")))
        self.declares_weight = owner in ("edge", "all") and name.lower() == self.weight_name
        if owner in ("edge", "all"):
            self.names[attributes.get("id", "")] = name
        if self.declares_weight:
            self.weight_keys.add(attributes.get("id", ""))

    def edge_value(self, key: str, text: str) -> None:
        if key in self.weight_keys:
            self.weights[self.open_edges[-1]] = self.weight(text)
        elif key in self.names and is_number(text.strip()):
            self.numeric.add(self.names[key])

    def end(self, _: str) -> None:
        tag, attributes = self.open.pop()
        if tag == "graph":
            self.directed.pop()
        elif tag == "edge":
            if np.isnan(self.weights[self.open_edges.pop()]):
                self.line_without_length = self.line_without_length or self.parser.CurrentLineNumber
        elif tag == "data" and self.inside("edge") is not None:
            self.edge_value(attributes.get("key", ""), "".join(self.letters))
        elif tag == "default" and self.declares_weight and (self.inside("key") or self.inside("attribute")):
            self.default_weight = self.weight("".join(self.letters))


def read_xml_graph(source: Source, options: ReadOptions) -> Graph:
    text = source.text.lstrip()
    if options.lengths and options.weight_column is None and not options.unweighted:
        options = options.but(weight_column=_length_attribute(source, options, text))
    found = GraphParser(source, options)
    try:
        found.parser.Parse(text, True)
    except expat.ExpatError as error:
        line = error.lineno + source.line_at(len(source.text) - len(text)) - 1
        raise source.error(
            f"this is not valid XML: {expat.ErrorString(error.code)}. Correct it.", line=line
        ) from None
    if found.weight_name != "weight" and not found.weight_keys:
        raise source.error(
            f"no edge attribute is named {options.weight_column!r}. Name another --weight-column."
        )
    if not (found.has_weights or options.unweighted):
        note_unused_attributes(source.report, found.numeric)
    if found.line_without_length and found.has_weights and not options.unweighted:
        raise source.error(
            f"this edge has no {found.weight_name}. Give it one.", line=found.line_without_length
        )
    if options.lengths and not (found.has_weights or options.unweighted):
        source.report.note("the edges have no length, so each counts 1.")
    labels, items = labels_from_texts(list(found.nodes), source.report)
    tails, heads = items[np.array(found.ends, np.int64)].reshape(-1, 2).T
    edges = Edges(labels, tails, heads, np.nan_to_num(found.weights, nan=1))
    return mixed_graph(source, options, edges, np.array(found.arcs, bool))


def _length_attribute(source: Source, options: ReadOptions, text: bytes) -> str | None:
    """Among those that are declared, above the first node."""
    first_node = re.search(rb"<(\w+:)?node[\s>]", text)
    head = GraphParser(source, options)
    with suppress(expat.ExpatError):
        head.parser.Parse(text[: first_node.start() if first_node else None], False)
    names = set(head.names.values())
    # GEXF has a weight of its own, which needs no declaration.
    if re.search(rb"<(\w+:)?edge\s[^>]*\bweight=", text):
        names.add("weight")
    return length_among(names, source.report)
