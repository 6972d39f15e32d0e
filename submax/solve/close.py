"""The stage of `exact`, which goes on until the set and its bound meet."""

from submax.algorithms.spec import Guarantee
from submax.solve.known import Known
from submax.solve.settings import Settings


def close(known: Known, settings: Settings) -> None:
    from submax.exact.closing import close_gap

    watch, certificate, (objective, allowed) = known.watch, known.certificate, known.work
    assert certificate is not None
    watch.stage = "closing the gap"
    if not certificate.is_met():
        try:
            close_gap(certificate, objective.family.linear_model, known.oracle, known.tally, settings.fill)
        finally:
            if settings.fill:
                # The objective is monotone, or the set is full. So any further items will do.
                watch.best = allowed.topped_up(watch.best)
    is_best = certificate.is_met() and certificate.bound <= watch.best_value + certificate.tolerance
    if is_best and not known.has_stand_in:
        known.guarantee = Guarantee(1.0)
