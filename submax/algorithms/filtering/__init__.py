"""Algorithms that discard weak items, and add a random block of the rest."""
