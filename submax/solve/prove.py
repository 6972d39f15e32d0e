"""The bound that a user is shown, also where the work was done on a stand-in."""

import math

from submax.bounds.certificate import Certificate
from submax.bounds.general import rounded_safely
from submax.constraints.task import Task
from submax.result import Proof
from submax.support.arrays import Items
from submax.support.effort import BOUND_SHARE, default_work

# An estimate falls this many standard errors short less than once in a thousand times.
STANDARD_ERRORS = 3.3


def proof_of(task: Task, certificate: Certificate | None, chosen: Items, value: float) -> Proof:
    """`certificate` is of the task or of its stand-in, or None if there was no time for one."""
    objective = task.objective
    if objective.standard_error(0) is not None:
        if certificate is None:
            return Proof()
        # The best set has some value in the sample, and the certificate bounds that value.
        bound = certificate.bound
        for _ in range(20):
            bound = certificate.bound + STANDARD_ERRORS * (objective.standard_error(max(bound, 1e-3)) or 0)
        return Proof(max(min(bound, objective.n), value), "statistical", certificate.queries)
    if certificate is None or certificate.task is not task:
        if not objective.can_scan:
            ceiling = objective.ceiling
            return (
                Proof(max(rounded_safely(objective, ceiling), value), "proven")
                if ceiling < math.inf
                else Proof()
            )
        certificate = Certificate(task, chosen)
    return Proof(max(certificate.bound, value), "proven", certificate.queries)


def proof_for_any_set(task: Task, value: float = 0) -> Proof:
    """With the default effort, for a task that no algorithm has been run on. `value` is an allowed set's."""
    work = task if task.objective.standard_error(0) is None else task.working()[0]
    certificate = Certificate(work) if work.objective.can_scan else None
    if certificate is not None:
        certificate.tighten(BOUND_SHARE * default_work(work.objective))
    return proof_of(task, certificate, task.included, value)
