"""A file for each format of tables."""

from submax.moved import forwarding

__getattr__ = forwarding(__name__, {"read_table": "submax.readers.tables.formats:read_table"})
