"""How each format of graphs begins, after any comments."""

import re

OPENINGS = {
    "graphml": rb"<(\?xml|!--|!DOCTYPE|graphml)(?s:.*?)(?<=[<:])graphml\b|<graphml\b",
    "gexf": rb"<(\?xml|!--|!DOCTYPE)(?s:.*?)<gexf\b|<gexf\b",
    "pajek": rb"(?i:\*(vertices|network)\b)",
    "dimacs": rb"(c\b[^\r\n]*\s+)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "gml": rb"((Creator|Version|comment)\b[^\r\n]*\s+)*+graph\s*\[",
    "tntp": rb"(?i:<NUMBER OF|~?\s*(from\s+to|tail\s+head)\s+(:\s+)?volume\s+cost)",
}
NAMED_BY_SUFFIX = ("metis", "tntp", "adjlist", "sif", "lgl")


def after_comments(opening: bytes) -> bytes:
    return re.sub(rb"\A(\s*+[#%][^\r\n]*)*+\s*", b"", opening)
