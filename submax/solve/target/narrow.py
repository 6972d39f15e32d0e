"""Closing in on the least cost from both sides, by probes at lower costs."""

from collections.abc import Iterator
from itertools import count
from time import perf_counter

from submax.solve.target.goal import figure
from submax.solve.target.probe import Effort, probe
from submax.solve.target.quest import Quest

MOST_SEARCHES, MOST_LARGE_SEARCHES, MOST_BOUNDS = 10, 2, 8  # by default
FIRST_STEP, CLOSE_ENOUGH = 0.01, 0.002  # as shares of the cost
TIME_SHARE, LAST_SECONDS = 0.6, 0.05


def insist(quest: Quest) -> None:
    """Greedy has run into k, the budget or a quota. Look for the best of all allowed sets, or refuse."""
    settings, objective, proof = quest.settings, quest.task.objective, None
    closes_gap, is_timed = settings.algorithm.closes_gap, settings.polish and settings.time_limit is not None
    if not quest.is_reached:
        proof = probe(quest, None, Effort(settings.polish, closes_gap, 1.0 if is_timed else None))
    if quest.is_reached:
        return
    remedy = "Lower it, or allow more."
    if proof is not None and proof.bound < quest.goal.net_value:
        most = figure(objective.offset + proof.bound)
        raise quest.goal.out_of_reach(f"no allowed set has a value over {most}", remedy)
    if not closes_gap:
        remedy += " --alg exact may find a better set."
    found = figure(objective.offset + quest.net_value)
    raise quest.goal.out_of_reach(f"the best allowed set that was found has a value of {found}", remedy)


def search_briefly(quest: Quest) -> None:
    for done, _ in enumerate(_descent(quest, Effort(polishes=True)), 1):
        if done >= (MOST_LARGE_SEARCHES if quest.is_large else MOST_SEARCHES):
            return


def bound(quest: Quest) -> None:
    """Multipliers bound all lower costs too, and best those nearby. Without any, it is a bisection."""
    open_at, share = quest.cost, 1.0 if quest.least <= quest.cost / 2 else 0.125
    for _ in range(MOST_BOUNDS):
        width = open_at - quest.least
        if not quest.can_bound or width <= (0 if open_at == quest.cost else CLOSE_ENOUGH * open_at):
            return
        limit = min(quest.least + int(share * width), open_at - 1)
        certificate = probe(quest, limit, Effort(takes_set=False))
        share = 0.5 if certificate is None or certificate.descent is None else 0.125
        open_at = open_at if quest.least > limit else limit


def search_until_deadline(quest: Quest) -> None:
    monitor = quest.known.monitor
    for turn in count():
        if quest.least >= quest.cost:
            return
        monitor.tick()
        share = TIME_SHARE if monitor.deadline - perf_counter() > LAST_SECONDS else 1.0
        if turn % 2 == 0 or not quest.can_bound:
            list(_descent(quest, Effort(polishes=True, time_share=share)))
        else:
            limit = quest.least + (quest.cost - quest.least) // 4
            probe(quest, limit, Effort(polishes=True, time_share=share / 2))


def close_gap(quest: Quest) -> None:
    list(_descent(quest, Effort(quest.settings.polish, closes_gap=True)))


def _descent(quest: Quest, effort: Effort) -> Iterator[None]:
    """It pauses after each probe. Steps double while they succeed, and it ends when the smallest fails."""
    failed_at, step = -1, 1
    while (floor := max(failed_at, quest.least - 1)) < quest.cost - 1:
        cost = quest.cost
        limit = max(cost - step, (floor + cost) // 2)
        probe(quest, limit, effort)
        if quest.cost < cost:
            step = max(2 * step, int(FIRST_STEP * cost))
        else:
            failed_at, step = limit, 1
        yield
