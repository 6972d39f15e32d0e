"""Algorithms that grow several disjoint sets in turns."""
