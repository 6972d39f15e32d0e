"""The stages of a usual run, on the sets that cost no more than some limit."""

from functools import partial
from typing import NamedTuple

import numpy as np

from submax.bounds.certificate import Certificate
from submax.constraints.task import Task
from submax.objectives.protocols import advice, is_cheap
from submax.oracle.oracle import Tally
from submax.solve.close import close
from submax.solve.polish import begin_polish, polish, polish_briefly, take_certificates_set
from submax.solve.prove import certify
from submax.solve.select import select, use_surrogate
from submax.solve.state import SolveState, Stage, wanted
from submax.solve.target.trim import offer_trimmed
from submax.support.arrays import Items, without
from submax.support.cores import using


class Effort(NamedTuple):
    polishes: bool = False
    closes_gap: bool = False
    time_share: float | None = None  # of the time that is left. Without one, the work is counted
    takes_set: bool = True  # else it is only for the bound


def probe(run: SolveState, limit: int | None, effort: Effort) -> Certificate | None:
    """Offer the bracket the best set that is found. Return the certificate, if that proves something."""
    bracket = run.bracket
    inner = _nested_run(run, limit, effort)
    found = None
    has_ended = False
    try:
        _search(run, inner, effort)
        has_ended = True
    finally:
        # What a stopped probe has found counts too.
        bracket.bound_queries += inner.certificate.queries if inner.certificate else 0
        if effort.takes_set:
            run.nested_queries += inner.tally.queries + inner.polish_queries
            found = _offer_best(run, inner, has_ended) if run.monitor.settled else None
        else:
            bracket.bound_queries += inner.tally.queries
        if (proof := _proof_in(run, inner)) and limit is not None:
            _raise_least(run, proof, limit)
    if found is not None:
        tally = Tally()
        offer_trimmed(run, *found, tally)
        run.nested_queries += tally.queries
    bracket.is_large = inner.certificate is not None and not inner.certificate.guides
    if bracket.is_large:
        # A second sample would be a second chance to be wrong.
        bracket.can_bound &= effort.takes_set
    elif inner.has_surrogate or (inner.certificate is not None and proof is None):
        bracket.can_bound = False
    return proof


def _nested_run(run: SolveState, limit: int | None, effort: Effort) -> SolveState:
    """It borrows the run's oracle and monitor."""
    objective, allowed = run.task
    cheaper = allowed if limit is None else run.bracket.within(allowed, limit)
    assert cheaper is not None, "no limit is below the cost of the cheapest allowed set"
    advice(objective).check_size(cheaper.k)
    run.monitor.restart(cheaper.k, cheaper.first_set())
    # A large table's certificate cannot guide polish, and is made only where it is the probe's purpose.
    wants_bound = effort.closes_gap or not effort.takes_set
    settings = run.settings._replace(seed=run.settings.seed + run.bracket.probes, bound=wants_bound)
    if is_cheap(objective) and not settings.algorithm.polishes:
        settings = settings.with_algorithm("lazy-greedy")
    run.bracket.probes += 1
    return SolveState.nested(Task(objective, cheaper), settings, run.oracle)


def _search(run: SolveState, inner: SolveState, effort: Effort) -> None:
    """It ends as soon as it is known whether these sets can reach the goal."""
    monitor = run.monitor
    goal = run.bracket.goal.net_value
    # A brief search goes on, since what it gains beyond the goal lets items be dropped.
    is_long = effort.closes_gap or effort.time_share is not None or not effort.takes_set

    def is_decided() -> bool:
        proof = _proof_in(run, inner)
        is_reached = is_long and monitor.settled and not inner.has_surrogate and monitor.best_value >= goal
        # A large table's one bound should also rule out as many lower costs as it can.
        return is_reached or (proof is not None and proof.guides and proof.bound < goal)

    # Greedy on a sample cannot beat what is left of a polished set.
    is_warm = run.bracket.is_large and run.bracket.is_reached
    is_certified = effort.polishes or effort.closes_gap or run.bracket.can_bound
    polishing = polish_briefly if effort.time_share is None else partial(_polish_for, share=effort.time_share)
    stages: list[tuple[Stage, bool]] = [
        (use_surrogate, not is_warm),
        (select, not is_warm),
        (partial(_start_from, items=run.bracket.best), is_cheap(run.objective)),
        (begin_polish, effort.polishes),
        (certify, is_certified),
        (take_certificates_set, is_certified),
        (polishing, effort.polishes),
        (close, effort.closes_gap),
    ]
    with monitor.until(is_decided):
        for stage in wanted(stages):
            if not is_decided():
                stage(inner)


def _start_from(inner: SolveState, items: Items) -> None:
    """Offer as many of these items as fit."""
    objective, allowed = inner.task
    if not inner.has_surrogate:
        fitting = allowed.completed(allowed.fitting(items))
        net_value = objective.net_value(fitting)
        if net_value > inner.monitor.best_value:
            inner.monitor.settle(fitting, net_value, objective.offset)


def _polish_for(inner: SolveState, share: float) -> None:
    """Only here is the deadline the probe's own, since polish spends all the time that it is given."""
    with inner.monitor.for_share_of_time(share):
        polish(inner)


def _offer_best(run: SolveState, inner: SolveState, has_time: bool) -> tuple[Items, float]:
    """Return the set, with the least useful items last if there is time for that, and its net value."""
    included = inner.task.allowed.included
    found = run.monitor.best
    with using(run.settings.jobs):
        if is_cheap(run.objective) and has_time:
            found = inner.in_task(inner.work.objective.family.ranked(inner.work, found, True))
        else:
            found = inner.in_task(found)
            found = np.concatenate([included, without(found, included)])
        net_value = run.objective.net_value(found)
    run.bracket.offer(found, net_value)
    return found, net_value


def _proof_in(run: SolveState, inner: SolveState) -> Certificate | None:
    certificate = inner.certificate
    if certificate is None or inner.has_surrogate or run.bracket.is_estimate:
        return None
    return certificate if certificate.guides or certificate.descent or certificate.is_met() else None


def _raise_least(run: SolveState, certificate: Certificate, limit: int) -> None:
    bracket = run.bracket
    bracket.has_bound = True
    before = bracket.least
    if certificate.bound < bracket.goal.net_value:
        bracket.least = max(bracket.least, limit + 1)
    else:
        bracket.rule_out(certificate.task.allowed, limit, certificate.bound_on)
    if bracket.least > before:
        bracket.is_statistical = certificate.kind == "statistical"
