"""The stages of a usual run, on the sets that cost no more than some limit."""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from submax.bounds.certificate import Certificate
from submax.constraints.task import Task
from submax.objectives.protocols import advice, is_cheap
from submax.oracle.monitor import DECIDED, Stopped
from submax.oracle.oracle import Tally
from submax.solve.close import close
from submax.solve.known import SolveState, Stage
from submax.solve.polish import begin_polish, polish, polish_briefly, take_certificates_set
from submax.solve.prove import certify
from submax.solve.select import select, use_surrogate
from submax.solve.target.quest import Quest
from submax.solve.target.trim import offer_trimmed
from submax.support.cores import using


class Effort(NamedTuple):
    polishes: bool = False
    closes_gap: bool = False
    time_share: float | None = None  # of the time that is left. Without one, the work is counted
    takes_set: bool = True  # else it is only for the bound


def probe(quest: Quest, limit: int | None, effort: Effort) -> Certificate | None:
    """Offer the quest the best set that is found. Return the certificate, if that proves something."""
    monitor, objective = quest.known.monitor, quest.task.objective
    allowed = quest.task.allowed if limit is None else quest.within(quest.task.allowed, limit)
    assert allowed is not None, "no limit is below the cost of the cheapest allowed set"
    task = Task(objective, allowed)
    known = SolveState(task, task, quest.known.oracle)
    advice(objective).check_size(allowed.k)
    monitor.restart(allowed.k, allowed.first_set())
    try:
        _search(quest, known, effort)
    finally:
        quest.bound_queries += known.certificate.queries if known.certificate else 0
        if effort.takes_set:
            quest.polish_queries += known.tally.queries + (known.search.queries if known.search else 0)
        else:
            quest.bound_queries += known.tally.queries
        if effort.takes_set and monitor.settled:
            # What a stopped probe has found counts too.
            with using(quest.settings.jobs):
                found = monitor.best
                if is_cheap(objective):
                    found = known.work.objective.family.ranked(known.work, found, True)
                else:
                    found = np.concatenate([allowed.included, found[~np.isin(found, allowed.included)]])
                found = known.in_task(found)
                net_value = objective.net_value(found)
                quest.offer(found, net_value)
        if (proof := _proof_in(quest, known)) and limit is not None:
            _raise_least(quest, proof, limit)
    if effort.takes_set and monitor.settled:
        tally = Tally()
        offer_trimmed(quest, found, net_value, tally)
        quest.polish_queries += tally.queries
    if known.has_surrogate or (known.certificate is not None and proof is None):
        quest.can_bound = False
    quest.is_large = known.certificate is not None and not known.certificate.guides
    return proof


def _search(quest: Quest, known: SolveState, effort: Effort) -> None:
    """It borrows the run's watch, and ends as soon as it is known whether these sets can reach the goal."""
    monitor, goal = known.monitor, quest.goal.net_value
    # A certificate that cannot guide polish is a large table's, whose statistical bound proves nothing here.
    settings = quest.settings._replace(seed=quest.settings.seed + quest.probes, bound=effort.closes_gap)
    if is_cheap(known.task.objective) and not settings.algorithm.polishes:
        settings = settings._replace(name="lazy-greedy")
    quest.probes += 1

    def is_decided() -> bool:
        proof = _proof_in(quest, known)
        # A brief search goes on, since what it gains beyond the goal lets items be dropped.
        is_long = effort.closes_gap or effort.time_share is not None or not effort.takes_set
        is_reached = is_long and monitor.settled and not known.has_surrogate and monitor.best_value >= goal
        return is_reached or (proof is not None and proof.bound < goal)

    def start_from_best(known: SolveState, *_: object) -> None:
        allowed = known.task.allowed
        if not known.has_surrogate and is_cheap(quest.task.objective):
            fitting = allowed.completed(
                np.concatenate([allowed.included, allowed.tracker().admit(quest.best)])
            )
            monitor.offer(fitting, known.task.objective.net_value(fitting))

    def polish_for_a_while(known: SolveState, *_: object) -> None:
        """Only here is the deadline the probe's own, since polish spends all the time that it is given."""
        deadline, now = monitor.deadline, perf_counter()
        monitor.deadline = now + (effort.time_share or 1) * (deadline - now)
        try:
            polish(known, settings)
        except Stopped:
            if monitor.stop_reason != "time limit":
                raise
            monitor.stop_reason = None
        finally:
            monitor.deadline = deadline

    is_certified = effort.polishes or effort.closes_gap or quest.can_bound
    stages: list[tuple[Stage, bool]] = [
        (use_surrogate, True),
        (select, True),
        (start_from_best, True),
        (begin_polish, effort.polishes),
        (certify, is_certified),
        (take_certificates_set, is_certified),
        (polish_briefly if effort.time_share is None else polish_for_a_while, effort.polishes),
        (close, effort.closes_gap),
    ]
    monitor.is_decided = is_decided
    try:
        for stage, wanted in stages:
            if wanted and not is_decided():
                stage(known, settings)
    except Stopped as stop:
        if str(stop) != DECIDED:
            raise
    finally:
        monitor.is_decided = None
        if monitor.stop_reason == DECIDED:
            monitor.stop_reason = None


def _proof_in(quest: Quest, known: SolveState) -> Certificate | None:
    certificate = known.certificate
    if certificate is None or known.has_surrogate or quest.is_estimate or certificate.kind != "proven":
        return None
    return certificate if certificate.guides or certificate.descent or certificate.is_met() else None


def _raise_least(quest: Quest, certificate: Certificate, limit: int) -> None:
    quest.has_bound = True
    if certificate.bound < quest.goal.net_value:
        quest.least = max(quest.least, limit + 1)
    else:
        quest.rule_out(certificate.task.allowed, limit, certificate.bound_on)
