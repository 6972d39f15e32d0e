"""Judging a set that the user brings."""
