"""GraphML and GEXF.

They are read with expat itself: networkx's readers expand entities, ignore default weights, refuse graphs
with both kinds of edge, and name no line.
"""

from typing import NoReturn
from xml.parsers import expat

import numpy as np

from submax.data.graph import NEGATIVE_WEIGHT, Graph
from submax.errors import excerpt
from submax.readers.graphs.edge_directions import mixed_graph
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.cells import number_in_cell
from submax.readers.text.ids import labels_from_texts


class Collector:
    """Gathers nodes and edges as the parser meets them."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self.options = source, options
        self.weight_name = str(options.weight_column or "weight").lower()
        self.nodes: dict[str, int] = {}
        self.ends: list[int] = []
        self.weights: list[float] = []
        self.arcs: list[bool] = []
        self.weight_keys: set[str] = set()
        self.default_weight, self.directed, self.graphs = 1.0, False, 0
        self.open: list[tuple[str, dict[str, str]]] = []
        self.letters: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.letters.append
        self.parser.EntityDeclHandler = lambda *_: self.refuse(
            "XML entities are not expanded. Write them out."
        )
        self.parser.SkippedEntityHandler = lambda *_: self.refuse(
            "XML entities are not expanded. Write them out."
        )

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
        return number

    def inside(self, tag: str, depth: int = 1) -> dict[str, str] | None:
        return self.open[-depth][1] if len(self.open) >= depth and self.open[-depth][0] == tag else None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.letters.clear()
        if tag == "graph" and len(self.open) == 1:
            self.graphs += 1
            if self.graphs > 1:
                self.refuse("the file holds a second graph. Keep one.")
            self.directed = attributes.get("edgedefault", attributes.get("defaultedgetype")) == "directed"
        elif tag == "node":
            self.node(attributes, "id")
        elif tag == "edge":
            self.ends += self.node(attributes, "source"), self.node(attributes, "target")
            kind = attributes.get("directed", attributes.get("type"))
            self.arcs.append(self.directed if kind is None else kind in ("true", "1", "directed"))
            own = attributes.get("weight") if self.weight_name == "weight" else None
            self.weights.append(self.default_weight if own is None else self.weight(own))
        elif tag == "hyperedge":
            self.refuse("hyperedges are not edges. Write each as a set on a line, for max-cover.")
        elif tag in ("key", "attribute"):
            owner = attributes.get("for", (self.inside("attributes") or {}).get("class", "all"))
            name = attributes.get("attr.name", attributes.get("title", attributes.get("id", "")))
            if owner in ("edge", "all") and name.lower() == self.weight_name:
                self.weight_keys.add(attributes.get("id", ""))
        elif (
            tag == "attvalue"
            and self.inside("edge", 2)
            and attributes.get("for", attributes.get("id")) in self.weight_keys
        ):
            self.weights[-1] = self.weight(attributes.get("value", ""))
        self.open.append((tag, attributes))

    def end(self, _: str) -> None:
        tag, attributes = self.open.pop()
        if tag == "data" and self.inside("edge") is not None and attributes.get("key") in self.weight_keys:
            self.weights[-1] = self.weight("".join(self.letters))
        elif tag == "default" and self.open and self.open[-1][1].get("id") in self.weight_keys:
            self.default_weight = self.weight("".join(self.letters))


def read_xml_graph(source: Source, options: ReadOptions) -> Graph:
    found = Collector(source, options)
    text = source.text.lstrip()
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
    labels, items = labels_from_texts(list(found.nodes), source.report)
    tails, heads = items[np.array(found.ends, np.int64)].reshape(-1, 2).T
    return mixed_graph(
        source, options, labels, tails, heads, np.array(found.weights), np.array(found.arcs, bool)
    )
