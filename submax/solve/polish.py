"""The stages that improve the algorithm's set by local search."""

import math

from submax.solve.known import SolveState
from submax.solve.settings import Settings
from submax.support.effort import BOUND_SHARE, default_work


def begin_polish(known: SolveState, settings: Settings) -> None:
    """The part that needs no certificate."""
    monitor = known.monitor
    monitor.stage, known.unpolished = "polishing", monitor.best
    known.search = known.work.objective.family.search(known.work, monitor, settings.seed, settings.fill)
    known.search.begin()


def take_certificates_set(known: SolveState, settings: Settings) -> None:
    """It may have found a better one."""
    assert known.certificate is not None
    if known.unpolished is None:
        known.unpolished = known.monitor.best
    known.monitor.offer(known.certificate.good, known.certificate.value)


def polish_briefly(known: SolveState, settings: Settings) -> None:
    certificate, search = known.certificate, known.search
    if search is not None and certificate is not None and not certificate.is_met():
        known.monitor.stage = "polishing"
        search.briefly(certificate, (1 - BOUND_SHARE) * default_work(known.work.objective.entries))


def polish(known: SolveState, settings: Settings) -> None:
    """With a time limit it goes on until then, unless that time is for closing the gap."""
    polish_briefly(known, settings)
    monitor, certificate, search = known.monitor, known.certificate, known.search
    if search is None or certificate is None or certificate.is_met():
        return
    if monitor.deadline < math.inf and not settings.algorithm.closes_gap:
        search.until_deadline(certificate, default_work(known.work.objective.entries), settings.jobs)
