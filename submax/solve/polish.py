"""The stages that improve the algorithm's set by local search."""

import math

from submax.solve.known import Known
from submax.solve.settings import Settings
from submax.support.effort import BOUND_SHARE, default_work


def begin_polish(known: Known, settings: Settings) -> None:
    """The part that needs no certificate."""
    watch = known.watch
    watch.stage, known.unpolished = "polishing", watch.best
    known.search = known.work.objective.family.search(known.work, watch, settings.seed, settings.fill)
    known.search.begin()


def take_certificates_set(known: Known, settings: Settings) -> None:
    """It may have found a better one."""
    assert known.certificate is not None
    if known.unpolished is None:
        known.unpolished = known.watch.best
    known.watch.offer(known.certificate.good, known.certificate.value)


def polish_briefly(known: Known, settings: Settings) -> None:
    certificate, search = known.certificate, known.search
    if search is not None and certificate is not None and not certificate.is_met():
        known.watch.stage = "polishing"
        search.briefly(certificate, (1 - BOUND_SHARE) * default_work(known.work.objective.entries))


def polish(known: Known, settings: Settings) -> None:
    """With a time limit it goes on until then, unless that time is for closing the gap."""
    polish_briefly(known, settings)
    watch, certificate, search = known.watch, known.certificate, known.search
    if search is None or certificate is None or certificate.is_met():
        return
    if watch.deadline < math.inf and not settings.algorithm.closes_gap:
        search.until_deadline(certificate, default_work(known.work.objective.entries), settings.jobs)
