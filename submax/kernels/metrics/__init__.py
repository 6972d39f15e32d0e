"""Distances between rows, a tile at a time."""
