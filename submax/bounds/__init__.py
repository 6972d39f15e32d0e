"""Proven upper bounds on the optimum."""
