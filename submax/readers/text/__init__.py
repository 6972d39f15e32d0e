"""From the bytes of delimited text to cells, ids and numbers."""
