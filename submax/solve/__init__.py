"""`maximize`: the plan, and a file for each stage."""

from submax.solve.pipeline import maximize

__all__ = ["maximize"]
