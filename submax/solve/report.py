"""From what is known to the result."""

from typing import Any

from submax.errors import excerpt
from submax.objectives.combination import assumptions, loss_of
from submax.objectives.extras import beyond_given, given_members
from submax.objectives.protocols import (
    advice,
    can_scan,
    error_of,
    has_loss,
    hides_estimate,
    is_cheap,
    is_estimate,
    monotone_word,
    plain_method,
    served,
)
from submax.result import Result
from submax.solve.forecast import forecast
from submax.solve.known import SolveState
from submax.solve.quality import quality
from submax.solve.settings import Settings
from submax.support.arrays import items_where


def report(known: SolveState, settings: Settings) -> Result:
    (objective, allowed), proof = known.task, known.proof
    notices = [*objective.report.notices, *known.notices]
    notices += forecast(known.task, settings.algorithm, settings.time_limit)
    if known.monitor.stop_reason and allowed.room and len(known.chosen) == len(allowed.included):
        beyond = " beyond the included ones" if len(allowed.included) > len(given_members(objective)) else ""
        notices.append(f"The run was stopped ({known.monitor.stop_reason}) before it chose any item{beyond}.")
    if objective.may_be_negative:
        if known.guarantee is None:
            notices.append("A score is negative, so no ratio is guaranteed in advance.")
    elif settings.algorithm.monotone_only and not objective.monotone:
        notices.append(
            f"{objective.name} is not {monotone_word(objective)}, so {settings.name} has no guarantee on it."
        )
    if settings.bound and proof.bound is None and not can_scan(objective):
        notices.append("A bound on the whole input would take too long, so there is none.")
    guarantee, stop_reason = (
        known.guarantee if proof.assumptions_hold and not hides_estimate(objective) else None,
        _stop_reason(known, settings),
    )
    if allowed.room and known.monitor.stop_reason is None and _may_be_rounded_away(known):
        notices.append(
            "The similarities that count are tiny beside the largest, and may be lost to rounding."
        )
        guarantee, stop_reason = None, "algorithm ended"
    notices += advice(objective).notices_on(known.chosen)
    notices += _too_dear(known)
    return Result(
        objective=objective.name,
        algorithm=settings.name,
        n=objective.n,
        k=allowed.k - len(given_members(objective)),
        seed=settings.seed,
        parameters=_parameters(known, settings),
        selected=objective.labels.take(known.selected),
        gains=known.gains,
        titles=objective.titles and [objective.titles[item] for item in known.selected],
        value=known.value,
        standard_error=error_of(objective, known.chosen, known.value),
        unpolished_value=None
        if known.unpolished_net_value is None
        else objective.offset + known.unpolished_net_value,
        unpolished_loss=None
        if known.unpolished is None or known.unpolished_net_value is None
        else loss_of(objective, known.in_task(known.unpolished), known.unpolished_net_value),
        **quality(objective, known.net_value, loss_of(objective, known.chosen, known.net_value), proof),
        guarantee=guarantee,
        queries=known.tally.queries,
        rounds=known.tally.rounds,
        multilinear_calls=known.tally.multilinear_calls,
        polish_queries=known.search.queries if known.search else 0,
        bound_queries=proof.queries,
        empty_value=objective.evaluate(given_members(objective)),
        assumes=assumptions(objective),
        method=_method(known),
        served=served(objective, known.selected),
        judged_by="loss" if has_loss(objective) else "value",
        cost=allowed.limits and allowed.limits.cost_of(known.chosen),
        group_counts=allowed.limits and allowed.limits.named_counts(known.chosen),
        seconds={"read": 0.0},
        stop_reason=stop_reason,
        input=dict(objective.report.facts),
        notices=[*notices, *proof.notices],
    )


def _too_dear(known: SolveState) -> list[str]:
    objective, allowed = known.task
    if allowed.limits is None:
        return []
    dear = items_where(allowed.limits.costs > allowed.limits.budget)
    if len(dear) == 0:
        return []
    shown = excerpt(objective.labels.take(dear[:1])[0]) + f" and {len(dear) - 1:,} more" * (len(dear) > 1)
    return [f"Dearer than the whole budget, and so never chosen: {shown}."]


def _may_be_rounded_away(known: SolveState) -> bool:
    """Whether the set rests on a kernel whose rounding matters beside its net value."""
    if known.search is not None and known.certificate is not None and known.certificate.slack == 0:
        return False
    return 0 < 0.02 * abs(known.net_value) < known.kernel_rounding or known.value == 0 < known.kernel_rounding


def _method(known: SolveState) -> str | None:
    if known.method is None:
        return plain_method(known.task.objective)
    is_polished_whole = known.search is not None and not known.has_surrogate
    return f"{known.method}, then swaps" if is_polished_whole else known.method


def _parameters(known: SolveState, settings: Settings) -> dict[str, Any]:
    objective, allowed = known.task
    lists = {
        "include": beyond_given(objective, allowed.included),
        "exclude": beyond_given(objective, allowed.excluded),
        # The command line has put its file's name there.
        **({} if "given" in objective.parameters else {"given": objective.given}),
    }
    named = {name: objective.labels.take(items) for name, items in lists.items() if len(items)}
    # A sample knows its own size.
    own = {**objective.parameters, **(known.work.objective.parameters if is_estimate(objective) else {})}
    return {**settings.parameters(own), **named}


def _stop_reason(known: SolveState, settings: Settings) -> str:
    if known.monitor.stop_reason is not None:
        return known.monitor.stop_reason
    is_met = known.certificate is not None and known.certificate.is_met()
    is_about_truth = not (known.has_surrogate or hides_estimate(known.task.objective))
    if is_met and is_about_truth and known.unpolished is not None:
        return "optimal"
    allowed = known.task.allowed
    if len(known.chosen) == allowed.k and allowed.size_binds:
        return "reached k"
    if allowed.limits is not None and not allowed.tracker(known.chosen).addable(allowed.candidates).any():
        return "nothing more fits"
    # Some algorithms leave room by design. Whether that cost anything is told only where it is cheap to ask.
    is_spent = settings.algorithm.is_greedy
    if not is_spent and is_cheap(known.work.objective):
        state, candidates = known.work.state(known.monitor.best), known.work.allowed.candidates
        fits = known.work.allowed.tracker(known.monitor.best).addable(candidates)
        is_spent = not (state.gains(candidates[fits]) > 0).any()
    return "no useful gain left" if is_spent else "algorithm ended"
