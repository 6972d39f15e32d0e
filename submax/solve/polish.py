"""The stages that improve the algorithm's set by local search."""

import math

import numpy as np

from submax.constraints.task import Task
from submax.solve.state import SolveState
from submax.support.arrays import as_items, positions_in
from submax.support.effort import BOUND_SHARE, default_work


def start_from_neighbour(run: SolveState) -> None:
    """Offer the set of the smaller k, filled up with the algorithm's items that add most to it."""
    assert run.neighbour is not None
    monitor = run.monitor
    objective, allowed = run.work
    earlier = run.neighbour.items
    if run.surrogate is not None:
        earlier = positions_in(run.surrogate.items, earlier)
    kept = allowed.fitting(earlier)
    beyond = Task(objective, allowed._replace(k=allowed.n, included=kept, limits=None))
    offered = objective.family.ranked(beyond, as_items(np.union1d(kept, monitor.best)), run.settings.fill)
    start = allowed.completed(np.concatenate([kept, allowed.tracker(kept).admit(offered[len(kept) :])]))
    start = allowed.topped_up(start) if run.settings.fill else start
    run.unpolished = monitor.best
    monitor.offer(start, objective.net_value(start))


def begin_polish(run: SolveState) -> None:
    """The part that needs no certificate."""
    monitor = run.monitor
    monitor.stage = "polishing"
    if run.unpolished is None:
        run.unpolished = monitor.best
    run.search = run.work.objective.family.search(run.work, monitor, run.settings.seed, run.settings.fill)
    run.search.begin(run.neighbour is not None)


def take_certificates_set(run: SolveState) -> None:
    """It may have found a better one."""
    assert run.certificate is not None
    if run.unpolished is None:
        run.unpolished = run.monitor.best
    run.monitor.offer(run.certificate.good, run.certificate.value)


def polish_briefly(run: SolveState) -> None:
    certificate, search = run.certificate, run.search
    if search is not None and certificate is not None and not certificate.is_met():
        run.monitor.stage = "polishing"
        search.briefly(
            certificate, (1 - BOUND_SHARE) * certificate.effort * default_work(run.work.objective.entries)
        )


def polish(run: SolveState) -> None:
    """With a time limit it goes on until then, unless that time is for closing the gap."""
    polish_briefly(run)
    monitor, certificate, search = run.monitor, run.certificate, run.search
    if search is None or certificate is None or certificate.is_met():
        return
    if monitor.deadline < math.inf and not run.settings.algorithm.closes_gap:
        search.until_deadline(certificate, default_work(run.work.objective.entries), run.settings.jobs)
