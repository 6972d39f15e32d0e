"""Graphs whose weights are lengths."""
