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


def polish(known: Known, settings: Settings) -> None:
    """With a time limit it goes on until then, unless that time is for closing the gap."""
    watch, certificate, search = known.watch, known.certificate, known.search
    if search is None or certificate is None or certificate.is_met():
        return
    watch.stage, effort = "polishing", default_work(known.work.objective.entries)
    search.briefly(certificate, (1 - BOUND_SHARE) * effort)
    if watch.deadline < math.inf and not settings.algorithm.closes_gap and not certificate.is_met():
        search.until_deadline(certificate, effort, settings.jobs)
