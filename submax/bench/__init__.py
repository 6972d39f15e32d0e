"""Grids of runs, generated graphs, and plots."""
