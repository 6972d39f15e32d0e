"""Algorithms on the multilinear extension."""
