"""Evaluating a user's own function: once for each set, on whichever workers are asked for."""
