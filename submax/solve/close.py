"""The stage of `exact`, which goes on until the set and its bound meet."""

from submax.algorithms.spec import Guarantee
from submax.errors import UsageError
from submax.objectives.protocols import has_bounds
from submax.solve.state import SolveState


def close(run: SolveState) -> None:
    from submax.exact.closing import close_gap

    monitor, certificate = run.monitor, run.certificate
    objective, allowed = run.work
    assert certificate is not None
    if not has_bounds(objective):
        raise UsageError(
            "exact must try every set of a function that is not submodular, and these are too many. Use auto."
        )
    monitor.stage = "closing the gap"
    if not certificate.is_met():
        try:
            close_gap(certificate, objective.family.linear_model, run.oracle, run.tally, run.settings.fill)
        finally:
            if run.settings.fill:
                # The objective is monotone, or the set is full. So any further items will do.
                monitor.best = allowed.topped_up(monitor.best)
    is_best = certificate.is_met() and certificate.bound <= monitor.best_value + certificate.tolerance
    if is_best and not run.has_surrogate:
        run.guarantee = Guarantee(1.0)
