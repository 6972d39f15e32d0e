"""Objectives on graphs and on systems of sets."""
