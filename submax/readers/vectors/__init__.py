"""A file for each format of embeddings and points."""
