"""The stages that improve the algorithm's set by local search."""

import math

from submax.solve.state import SolveState
from submax.support.effort import BOUND_SHARE, default_work


def begin_polish(run: SolveState) -> None:
    """The part that needs no certificate."""
    monitor = run.monitor
    monitor.stage = "polishing"
    run.unpolished = monitor.best
    run.search = run.work.objective.family.search(run.work, monitor, run.settings.seed, run.settings.fill)
    run.search.begin()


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
        search.briefly(certificate, (1 - BOUND_SHARE) * default_work(run.work.objective.entries))


def polish(run: SolveState) -> None:
    """With a time limit it goes on until then, unless that time is for closing the gap."""
    polish_briefly(run)
    monitor, certificate, search = run.monitor, run.certificate, run.search
    if search is None or certificate is None or certificate.is_met():
        return
    if monitor.deadline < math.inf and not run.settings.algorithm.closes_gap:
        search.until_deadline(certificate, default_work(run.work.objective.entries), run.settings.jobs)
