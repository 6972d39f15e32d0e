"""Algorithms that add one item at a time."""
