"""The stages that turn the search's best set into the answer. They run however the search ended."""

import numpy as np

from submax.data.by_id import index_notices, spelling_notices
from submax.errors import excerpt
from submax.objectives.combination import loss_of
from submax.objectives.extras import beyond_given, gains_of_chosen, given_members
from submax.objectives.protocols import (
    advice,
    can_scan,
    error_of,
    hides_estimate,
    is_cheap,
    is_estimate,
    monotone_word,
    plain_method,
    served,
)
from submax.solve.forecast import forecast
from submax.solve.state import Answer, SolveState
from submax.support.arrays import Items, items_where

NOTICED_ROUNDING = 0.02  # as a share of the net value


def rank(run: SolveState) -> None:
    """Put a set that polish has changed in order of falling gain, so that every prefix is a good set."""
    monitor = run.monitor
    if run.unpolished is None or monitor.best is run.unpolished:
        return
    objective, allowed = run.work
    # Without either property, two items may gain together what neither does alone.
    may_drop = objective.submodular or objective.monotone
    keeps_all = run.settings.fill or not may_drop or bool(allowed.needed().any())
    monitor.best = objective.family.ranked(run.work, monitor.best, keeps_all)


def value_afresh(run: SolveState) -> None:
    """From the task's own formula."""
    objective, allowed = run.task
    # A run that was stopped early may not have met the groups' minimums.
    run.chosen = allowed.completed(run.in_task(run.monitor.best))
    run.net_value = objective.net_value(run.chosen)
    if run.unpolished is not None and not run.is_start_polished:
        run.unpolished_net_value = objective.net_value(run.in_task(run.unpolished))
        # What is better on a surrogate may be worse in truth.
        if run.net_value < run.unpolished_net_value:
            run.chosen = run.in_task(run.unpolished)
            run.net_value = run.unpolished_net_value
    if run.neighbour and run.monitor.stop_reason and run.settings.polish and run.function is None:
        _keep_up_with(run, run.neighbour.items)
    run.gains = gains_of_chosen(objective, beyond_given(objective, run.chosen))


def _keep_up_with(run: SolveState, earlier: Items) -> None:
    """A run of a curve that was stopped may not have come to the smaller k's set."""
    objective, allowed = run.task
    if objective.monotone and allowed.allows(earlier) and not run.settings.fill:
        net_value = objective.net_value(earlier)
        if net_value > run.net_value:
            run.chosen, run.net_value = earlier, net_value


def describe(run: SolveState) -> None:
    objective, allowed = run.task
    selected = beyond_given(objective, run.chosen)
    value = objective.offset + run.net_value
    run.answer = Answer(
        k=allowed.k - len(given_members(objective)),
        selected=objective.labels.take(selected),
        gains=np.where(np.isnan(run.gains), np.array(None), run.gains).tolist(),
        value=value,
        loss=loss_of(objective, run.chosen, run.net_value),
        empty_value=objective.evaluate(given_members(objective)),
        served=served(objective, selected),
        group_counts=allowed.limits and allowed.limits.named_counts(run.chosen),
        listed={"include": allowed.included, "exclude": allowed.excluded},
        # A sample knows its own size.
        parameters={
            **objective.parameters,
            **(run.work.objective.parameters if is_estimate(objective) else {}),
        },
        titles=objective.titles and [objective.titles[item] for item in selected],
        standard_error=error_of(objective, run.chosen, value),
        cost=allowed.limits and allowed.limits.cost_of(run.chosen),
    )
    if run.unpolished is not None and run.unpolished_net_value is not None:
        run.answer.unpolished_loss = loss_of(objective, run.in_task(run.unpolished), run.unpolished_net_value)
    if run.method is None:
        run.method = plain_method(objective)
    elif run.search is not None and not run.has_surrogate:
        run.method += ", then swaps"
    run.notices += _caveats(run)
    if hides_estimate(objective):
        run.guarantee = None


def _caveats(run: SolveState) -> list[str]:
    objective, allowed = run.task
    settings = run.settings
    stop_reason = run.monitor.stop_reason
    has_target = settings.target is not None
    # With a target, what is forecast goes by the size that was needed.
    needed = run.task._replace(allowed=allowed._replace(k=len(run.chosen))) if has_target else run.task
    notices = forecast(needed, settings.algorithm, settings.time_limit)
    if stop_reason and needed.allowed.room and len(run.chosen) == len(allowed.included):
        beyond = " beyond the included ones" if len(allowed.included) > len(given_members(objective)) else ""
        notices.append(f"The run was stopped ({stop_reason}) before it chose any item{beyond}.")
    if objective.may_be_negative:
        if run.guarantee is None:
            notices.append("A score is negative, so no ratio is guaranteed in advance.")
        leaves_room = len(run.chosen) < allowed.k and allowed.limits is None
        if leaves_room and settings.algorithm.is_greedy and not (has_target or stop_reason):
            notices.append("Items that would lower the value are left out. --fill goes on to k items.")
    elif settings.algorithm.monotone_only and not objective.monotone:
        notices.append(
            f"{objective.name} is not {monotone_word(objective)}, so {settings.name} has no guarantee on it."
        )
    if settings.algorithm.is_own and run.guarantee is not None:
        notices.append(f"The guarantee is the one that {settings.name} states. submax check --alg tests it.")
    if (
        settings.bound
        and not has_target
        and run.proof.bound is None
        and objective.submodular
        and not can_scan(objective)
    ):
        notices.append("A bound on the whole input would take too long, so there is none.")
    notices += spelling_notices(allowed.limits.names or ()) if allowed.limits else []
    notices += index_notices(
        objective.report, costs=settings.constraints.costs, groups=settings.constraints.groups
    )
    return notices + advice(objective).notices_on(run.chosen) + _too_dear(run)


def _too_dear(run: SolveState) -> list[str]:
    objective, allowed = run.task
    if allowed.limits is None:
        return []
    dear = items_where(allowed.limits.costs > allowed.limits.budget)
    if len(dear) == 0:
        return []
    shown = excerpt(objective.labels.take(dear[:1])[0]) + f" and {len(dear) - 1:,} more" * (len(dear) > 1)
    return [f"Over the whole budget, and so never chosen: {shown}."]


def explain_ending(run: SolveState) -> None:
    if run.monitor.stop_reason is None and run.task.allowed.room and _may_be_rounded_away(run):
        run.notices.append(
            "The similarities that count are tiny beside the largest, and may be lost to rounding."
        )
        run.guarantee = None
    else:
        run.answer.stop_reason = run.monitor.stop_reason or _own_ending(run)


def _may_be_rounded_away(run: SolveState) -> bool:
    """Whether the set rests on a kernel whose rounding matters beside its net value."""
    if run.search is not None and run.certificate is not None and run.certificate.slack == 0:
        return False
    if run.answer.value == 0 and run.kernel_slack > 0:
        return True
    return 0 < NOTICED_ROUNDING * abs(run.net_value) < run.kernel_slack


def _own_ending(run: SolveState) -> str:
    is_met = run.certificate is not None and run.certificate.is_met()
    is_about_truth = not (run.has_surrogate or hides_estimate(run.objective))
    if is_met and is_about_truth and run.unpolished is not None:
        return "optimal"
    allowed = run.task.allowed
    if len(run.chosen) == allowed.k and allowed.size_binds:
        return "reached k"
    if allowed.limits is not None and not allowed.tracker(run.chosen).addable(allowed.candidates).any():
        return "nothing more fits"
    # Some algorithms leave room by design. Whether that cost anything is told only where it is cheap to ask.
    is_spent = run.settings.algorithm.is_greedy
    if not is_spent and is_cheap(run.work.objective):
        best = run.monitor.best
        candidates = run.work.allowed.candidates
        fits = run.work.allowed.tracker(best).addable(candidates)
        is_spent = not (run.work.state(best).gains(candidates[fits]) > 0).any()
    return "no useful gain left" if is_spent else "algorithm ended"
