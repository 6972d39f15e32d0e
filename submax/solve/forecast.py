"""What to tell a user before a long run."""

from submax.algorithms.spec import Algorithm
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.protocols import advice


def forecast(task: Task[Objective], algorithm: Algorithm, time_limit: float | None) -> list[str]:
    """One notice or none, for the cores that are allowed now. It is the same before the run and after it."""
    objective, allowed = task
    notice = advice(objective).forecast(algorithm.polishes, allowed.k)
    if notice is None and algorithm.closes_gap:
        from submax.exact.enumeration import is_tiny

        # Trying all sets needs all pairs, as a named algorithm does. It is refused if it could not end.
        if time_limit is not None or is_tiny(len(allowed.candidates), allowed.room):
            notice = advice(objective).forecast(False, allowed.k)
            if notice and allowed.room > 1:
                notice += " Trying all sets takes far longer still."
    return [notice] if notice else []
