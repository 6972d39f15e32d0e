"""The stages that bound the optimum: a certificate for the search, and the proof that a user is shown."""

import math
from time import perf_counter
from typing import cast

from submax.bounds.certificate import Certificate
from submax.bounds.confidence import SampleMean
from submax.bounds.general import net_ceiling, rounded_safely
from submax.constraints.task import Task
from submax.objectives.base import Objective
from submax.objectives.protocols import can_scan, has_bounds, hides_estimate, is_estimate, surrogate_of
from submax.result import Proof
from submax.solve.state import SolveState
from submax.support.arrays import Items
from submax.support.cores import using
from submax.support.effort import BOUND_SHARE, default_work


def certify(run: SolveState) -> None:
    """Bound the objective that the search works on."""
    monitor, objective = run.monitor, run.work.objective
    monitor.stage = "proving"
    is_good = (
        run.settings.algorithm.is_greedy
        or run.settings.fill
        or (run.search is not None and run.unpolished is not monitor.best)
    )
    good = monitor.best if is_good else None
    is_polished = run.search is not None
    run.certificate = certificate = objective.family.certificate(
        run.work, good, is_polished and is_good, run.settings.seed
    )
    if run.neighbour and run.neighbour.certificate and not run.has_surrogate:
        certificate.start_from(run.neighbour.certificate)
    if run.settings.bound or certificate.guides:
        certificate.fit_in(monitor.deadline - perf_counter())
        certificate.tighten(BOUND_SHARE * certificate.effort * default_work(objective.entries), monitor.tick)
    bound = certificate.reported()[0]
    monitor.bound = bound if has_bounds(objective) and bound < math.inf else None


def certify_for_proof(run: SolveState) -> None:
    """The same, if that will say something about the task itself."""
    if not run.has_surrogate or is_estimate(run.task.objective):
        certify(run)


def prove(run: SolveState) -> None:
    """A run that was stopped keeps the bound that it had, or gets a simple one if that comes at once."""
    monitor = run.monitor
    if monitor.stop_reason == "interrupted" and (run.certificate is None or run.has_surrogate):
        return
    grace = monitor.with_grace()
    with grace.noting_stops(), using(run.settings.jobs, grace.tick):
        run.proof = proof_of(run.task, run.certificate, run.chosen, run.net_value)
    if grace.stop_reason == "interrupted":
        monitor.stop_reason = grace.stop_reason


def proof_of(
    task: Task[Objective], certificate: Certificate | None, chosen: Items, net_value: float
) -> Proof:
    """`certificate` is of the task or of its surrogate, or None if there was no time for one."""
    objective = task.objective
    if not has_bounds(objective):
        return Proof(assumptions_hold=False)
    if hides_estimate(objective):
        notice = "A term's value is an estimate, so there is no bound or guarantee."
        return Proof(assumptions_hold=False, notices=(notice,))
    if is_estimate(objective):
        if certificate is None:
            return Proof()
        # The best set has some value in the sample, and the certificate bounds that value.
        # `net_value` is from another sample. If it is greater, that is no sign that the set is the best.
        bound = cast(SampleMean, certificate.task.objective).highest_value(max(certificate.bound, net_value))
        return Proof(max(bound, net_value), "statistical", certificate.queries)
    if certificate is None or certificate.task is not task:
        if can_scan(objective):
            certificate = objective.family.certificate(task, chosen, True, 0)
        elif objective.ceiling < math.inf:
            bound = rounded_safely(objective, net_ceiling(objective), objective.numerics.slack)
            return Proof(max(bound, net_value), "proven")
        else:
            return Proof()
    bound, kind = certificate.reported()
    return Proof(max(bound, net_value), kind, certificate.queries) if bound < math.inf else Proof()


def proof_for_any_set(task: Task[Objective], net_value: float = -math.inf) -> Proof:
    """With the default effort, where no algorithm has been run. `net_value` is an allowed set's."""
    work = task
    certificate = None
    if is_estimate(task.objective) and (sample := surrogate_of(task.objective, task.allowed, math.inf)):
        work = Task(sample.objective, task.allowed.among(sample.items))
    if can_scan(work.objective) and not hides_estimate(task.objective):
        certificate = work.objective.family.certificate(work, None, False, 0)
        certificate.tighten(BOUND_SHARE * default_work(work.objective.entries))
    return proof_of(task, certificate, task.allowed.included, net_value)
