"""A file for each format of graphs."""

from submax.moved import forwarding

__getattr__ = forwarding(__name__, {"read_graph": "submax.readers.graphs.formats:read_graph"})
