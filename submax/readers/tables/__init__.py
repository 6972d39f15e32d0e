"""A file for each format of tables."""
