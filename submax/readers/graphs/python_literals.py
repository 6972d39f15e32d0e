"""What networkx writes as Python: tuples for nodes, and a dict of attributes after each edge."""

import re

from submax.data.networks.lengths import length_among
from submax.data.roles.edges import note_unused_attributes
from submax.readers.options import ReadOptions
from submax.readers.source import Source

ATOM = rb"(?:np\.\w+\([^()\r\n]*\)|[-+.\d][-+.\de]*+|'[^'\"\r\n]*'|True|False|None)"


def _tuple_of(part: bytes) -> bytes:
    return rb"\(%b,(?: %b(?:, %b)*+)?\)" % (part, part, part)


FLAT_TUPLE = _tuple_of(ATOM)
TUPLE = rb"(?<![^\s,;])%b(?![^\s,;])" % _tuple_of(rb"(?:%b|%b)" % (ATOM, FLAT_TUPLE))


def quote_tuples(source: Source) -> None:
    """Make `(0, 1)` one field. Where quotes or tabs set the fields apart it is one already."""
    rows = re.sub(rb"(?<![^\r\n])#[^\r\n]*", b"", source.opening)
    if b"(" in rows and b'"' not in rows and b"\t" not in rows and re.search(TUPLE, rows):
        source.text = re.sub(TUPLE, rb'"\g<0>"', source.text)


def keep_weights(source: Source, options: ReadOptions) -> ReadOptions:
    """Put the weight in place of each `{'weight': 3}`, and return the options for what is left."""
    if options.lengths and options.weight_column is None and not options.unweighted:
        options = options.but(weight_column=length_among(_numeric_attributes(source), source.report))
    is_named = options.weight_column is not None and not str(options.weight_column).isdecimal()
    name = str(options.weight_column) if is_named else "weight"
    key = b"'%b': " % name.encode(errors="replace")
    if key not in source.text:
        if is_named:
            raise source.error(f"no edge has the attribute {name!r}. Name another --weight-column.")
        if not options.unweighted:
            note_unused_attributes(source.report, _numeric_attributes(source))
    attribute = re.compile(re.escape(key) + rb"(?:np\.\w+\()?([^,})]*)")

    def weight(attributes: re.Match[bytes]) -> bytes:
        found = attribute.search(attributes[0])
        if not found and is_named and options.lengths:
            raise source.error(f"this edge has no {name}. Give it one.", offset=attributes.start())
        return found[1] if found else b"1"

    source.text = re.sub(rb"(?<=[\s,;])\{[^\r\n]*", weight, source.text)
    return options.but(weight_column=3) if is_named else options


def _numeric_attributes(source: Source) -> set[str]:
    return {each.decode() for each in re.findall(rb"'([^'\r\n]+)': (?:np\.\w+\()?-?\d", source.opening)}
