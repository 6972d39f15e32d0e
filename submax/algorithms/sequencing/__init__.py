"""Algorithms that add a prefix of a random sequence."""
