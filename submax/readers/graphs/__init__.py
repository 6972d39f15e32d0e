"""A file for each format of graphs."""
