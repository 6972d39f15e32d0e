"""Closing in on the least cost from both sides, by probes at lower costs."""

from collections.abc import Iterator
from itertools import count
from time import perf_counter

from submax.solve.state import SolveState
from submax.solve.target.probe import Effort, probe
from submax.solve.target.tuning import TUNING


def search_within_limits(run: SolveState) -> None:
    """Greedy has run into k, the budget or a quota. Look for the best of all allowed sets, or refuse."""
    bracket = run.bracket
    settings = run.settings
    objective = run.task.objective
    proof = None
    closes_gap = settings.algorithm.closes_gap
    is_timed = settings.polish and settings.time_limit is not None
    if not bracket.is_reached:
        proof = probe(run, None, Effort(settings.polish, closes_gap, 1.0 if is_timed else None))
    if bracket.is_reached:
        return
    goal = bracket.goal
    more = ", or allow more."
    if proof is not None and proof.kind == "proven" and proof.bound < goal.net_value:
        raise goal.out_of_reach(f"no allowed set has {goal.in_words(objective, proof.bound, True)}", more)
    if not closes_gap:
        more += " --alg exact may find a better set."
    found = goal.in_words(objective, bracket.net_value)
    raise goal.out_of_reach(f"the best allowed set that was found has {found}", more)


def search_briefly(run: SolveState) -> None:
    if run.bracket.is_whole_cover:
        return
    for done, _ in enumerate(_descent(run, Effort(polishes=True)), 1):
        if done >= (TUNING.most_large_searches if run.bracket.is_large else TUNING.most_searches):
            return


def bound(run: SolveState) -> None:
    """Multipliers bound all lower costs too, and best those nearby. Without any, it is a bisection."""
    bracket = run.bracket
    open_at = bracket.cost
    share = 1.0 if bracket.least <= bracket.cost / 2 or bracket.is_large else 0.125
    for _ in range(0 if bracket.is_whole_cover else TUNING.most_bounds):
        width = open_at - bracket.least
        enough = 0 if open_at == bracket.cost else TUNING.close_enough * open_at
        if not bracket.can_bound or width <= enough:
            return
        limit = min(bracket.least + int(share * width), open_at - 1)
        certificate = probe(run, limit, Effort(takes_set=False))
        share = 0.5 if certificate is None or certificate.descent is None else 0.125
        open_at = open_at if bracket.least > limit else limit


def search_until_deadline(run: SolveState) -> None:
    bracket = run.bracket
    monitor = run.monitor
    for turn in count():
        if bracket.least >= bracket.cost:
            return
        monitor.tick()
        share = TUNING.time_share if monitor.deadline - perf_counter() > TUNING.last_seconds else 1.0
        if turn % 2 == 0 or not bracket.can_bound:
            list(_descent(run, Effort(polishes=True, time_share=share)))
        else:
            limit = bracket.least + (bracket.cost - bracket.least) // 4
            probe(run, limit, Effort(polishes=True, time_share=share / 2))


def close_gap(run: SolveState) -> None:
    list(_descent(run, Effort(run.settings.polish, closes_gap=True)))


def _descent(run: SolveState, effort: Effort) -> Iterator[None]:
    """It pauses after each probe. Steps double while they succeed, and it ends when the smallest fails."""
    bracket = run.bracket
    failed_at = -1
    step = 1
    while (floor := max(failed_at, bracket.least - 1)) < bracket.cost - 1:
        cost = bracket.cost
        limit = max(cost - step, (floor + cost) // 2)
        probe(run, limit, effort)
        if bracket.cost < cost:
            step = max(2 * step, int(TUNING.first_step * cost))
        else:
            failed_at = limit
            step = 1
        yield
