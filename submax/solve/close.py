"""The stage of `exact`, which goes on until the set and its bound meet."""

from time import perf_counter

from submax.algorithms.spec import Guarantee
from submax.bounds.certificate import TUNING
from submax.errors import UsageError
from submax.objectives.protocols import has_bounds
from submax.solve.polish import polish_briefly
from submax.solve.state import SolveState
from submax.support.effort import SECOND_WORK, default_work

MOST_TIGHTENINGS = 3
LEAST_SHRINKING = 0.7  # of the gap, for another try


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
    _tighten_first(run)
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


def note_open_gap(run: SolveState) -> None:
    """Unless the time has run out, which the result says by itself."""
    run.monitor.tick()
    run.notices.append("The gap is not closed: the model is too large for HiGHS, or it gave no answer.")


def _tighten_first(run: SolveState) -> None:
    """Multipliers need no model, and often close the gap. If not, they rule out most of its items."""
    monitor, certificate = run.monitor, run.certificate
    assert certificate is not None
    work = default_work(run.work.objective.entries)
    for _ in range(MOST_TIGHTENINGS):
        if certificate.is_met() or certificate.descent is None:
            return
        gap = certificate.bound - certificate.value
        work *= TUNING.growth
        certificate.tighten(min(work, (monitor.deadline - perf_counter()) * SECOND_WORK / 4), monitor.tick)
        polish_briefly(run)
        if certificate.bound - certificate.value > LEAST_SHRINKING * gap:
            return
