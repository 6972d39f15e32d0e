"""The stage of `exact`, which goes on until the set and its bound meet."""

from submax.algorithms.spec import Guarantee
from submax.solve.known import SolveState
from submax.solve.settings import Settings


def close(known: SolveState, settings: Settings) -> None:
    from submax.exact.closing import close_gap

    monitor, certificate, (objective, allowed) = known.monitor, known.certificate, known.work
    assert certificate is not None
    monitor.stage = "closing the gap"
    if not certificate.is_met():
        try:
            close_gap(certificate, objective.family.linear_model, known.oracle, known.tally, settings.fill)
        finally:
            if settings.fill:
                # The objective is monotone, or the set is full. So any further items will do.
                monitor.best = allowed.topped_up(monitor.best)
    is_best = certificate.is_met() and certificate.bound <= monitor.best_value + certificate.tolerance
    if is_best and not known.has_surrogate:
        known.guarantee = Guarantee(1.0)
