"""GML, by networkx."""

import re

from submax.data.graph import Graph
from submax.data.graph_sources import from_networkx, length_attribute, numeric_attributes
from submax.data.networks.lengths import length_among
from submax.data.report import Report
from submax.data.roles.edges import note_unused_attributes
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.text.ids import own_labels

# networkx takes 9e-05 for 9 and a key e. Strings and comments are matched so as to be passed over.
BARE_EXPONENT = re.compile(r'"[^"]*"|#[^\r\n]*|(?<![\w.])(\d++)([eE][-+]?\d+)')


def read_gml(source: Source, options: ReadOptions) -> Graph:
    """The ids are the nodes' labels if each has its own. The weight is an edge's `weight`, or its `value`."""
    import networkx

    # networkx takes only ASCII, and repeated edges only in a multigraph.
    text = source.text.decode().encode("ascii", "xmlcharrefreplace").decode()
    text = BARE_EXPONENT.sub(lambda found: f"{found[1]}.0{found[2]}" if found[1] else found[0], text)
    text = re.sub(r"(?m)^\s*?multigraph[ \t]+\d", "", text)
    text = re.sub(r"\bgraph(\s*)\[", r"graph\1[ multigraph 1 ", text, count=1)
    try:
        graph = networkx.parse_gml(text.splitlines(), label="id")
    except Exception as error:  # A malformed file fails in many ways besides NetworkXError.
        place = re.search(r"at \((\d+), \d+\)", str(error))
        message = f"this is not valid GML ({str(error)[:120]}). Correct it."
        raise source.error(message, line=place and int(place[1])) from None
    if len(graph) == 0:
        raise source.error("the graph has no nodes. Check the step that wrote it.")
    for texts in [str(label) for _, label in graph.nodes(data="label", default="")], list(map(str, graph)):
        if own := own_labels(texts, source.report):
            labels, items = own
            graph = networkx.relabel_nodes(graph, dict(zip(graph, labels.take(items), strict=True)))
            break
    present = {name for *_, attributes in graph.edges(data=True) for name in attributes}
    wanted = ["weight", "value"] if options.weight_column is None else [str(options.weight_column).lower()]
    weight = next((name for each in wanted for name in sorted(present) if name.lower() == each), None)
    if weight is None and options.weight_column is not None:
        raise source.error(
            f"no edge has {options.weight_column!r}. Name one of: {', '.join(sorted(present))}."
        )
    if options.unweighted:
        weight = None
    elif options.lengths:
        is_length = options.weight_column is not None or not length_among(present, Report())
        with source.naming_errors():
            weight = length_attribute(graph, source.report, weight if is_length else None)
    elif weight:
        source.report.facts["weight_attribute"] = weight
    else:
        note_unused_attributes(source.report, numeric_attributes(graph))
    with source.naming_errors():
        return from_networkx(
            graph, source.report, directed=options.directed, weight=weight, duplicates=options.duplicates
        )
