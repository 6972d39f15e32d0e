"""The stages that improve the algorithm's set by local search."""

import math

from submax.solve.known import Known
from submax.solve.settings import Settings
from submax.support.effort import BOUND_SHARE, default_work


def begin_improving(known: Known, settings: Settings) -> None:
    """Note the algorithm's own set. The certificate may have found a better one already."""
    assert known.certificate is not None
    known.unpolished = known.watch.best
    known.watch.offer(known.certificate.good, known.certificate.value)


def polish(known: Known, settings: Settings) -> None:
    """With a time limit it goes on until then, unless that time is for closing the gap."""
    from submax.polish.search import Search

    watch, certificate, objective = known.watch, known.certificate, known.work.objective
    if certificate is None or certificate.is_met():
        return
    watch.stage, effort = "polishing", default_work(objective.entries)
    search = Search(certificate, objective.family.landscape, watch, settings.seed, settings.fill)
    try:
        search.briefly((1 - BOUND_SHARE) * effort)
        if watch.deadline < math.inf and not settings.algorithm.closes_gap and not certificate.is_met():
            search.until_deadline(effort, settings.jobs)
    finally:
        known.polish_queries = search.queries
