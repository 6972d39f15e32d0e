"""`--alg exact`, after `auto` has done what it can."""

import math
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any

import numpy as np

from submax.bounds.certificate import Certificate
from submax.constraints.allowed import Allowed, Rows
from submax.errors import SubmaxError, UsageError
from submax.exact.enumeration import enumerated, is_quicker, is_tiny
from submax.exact.model import Model
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle, Tally
from submax.support.arrays import Flags, Floats, Items, as_items, items_where

# HiGHS's tolerances are absolute, so the objective is scaled to about this size.
MODEL_SCALE = 2.0**17
SOLVER_ERROR = 2e-9  # of its bound, relatively
AGREEMENT = 1e-8  # between HiGHS's value of its best set and the formula's
START_SECONDS = 1.0  # of HiGHS's process, which its own time limit leaves out
MOST_SOLVES = 30  # each of which bars sets that rounded costs let in


def close_gap(
    certificate: Certificate,
    model_of: Callable[[Items, float], Model | None],
    oracle: Oracle,
    tally: Tally,
    exact_size: bool,
) -> None:
    """Improve `oracle.monitor.best` and the certificate until they meet, or the time is up."""
    task = certificate.task
    allowed = certificate.task.allowed
    monitor = oracle.monitor
    # Filling may take items that no set of free size would.
    exact_size = exact_size and not task.objective.monotone
    candidates = allowed.candidates if exact_size else certificate.contenders()
    if len(candidates) == 0:
        certificate.finish(of_all_sizes=not exact_size)
        return
    if not allowed.is_plain:
        # With these the minimums can be met, so that the model has a solution.
        candidates = as_items(np.union1d(candidates, np.setdiff1d(allowed.first_set(), allowed.included)))
    items = as_items(np.union1d(candidates, allowed.included))
    model = model_of(items, certificate.value)
    can_enumerate = monitor.deadline < math.inf or is_tiny(len(candidates), allowed.room)
    if model is None and not can_enumerate:
        raise UsageError(
            "exact has no linear model of this objective that it can hold, and "
            f"{len(candidates):,} items give too many sets of {allowed.room:,} to try. "
            "Use auto, or pass --time-limit."
        )
    if model is None or is_quicker(len(candidates), allowed.room, oracle.query_cost, model.matrix.nnz):
        is_open = True
    else:
        is_open = try_highs(certificate, model, items, monitor, exact_size, must_answer=not can_enumerate)
    if is_open and can_enumerate:
        try_all_sets(certificate, candidates, oracle, tally, exact_size)


def try_highs(
    certificate: Certificate,
    model: Model,
    items: Items,
    monitor: Monitor,
    exact_size: bool,
    must_answer: bool,
) -> bool:
    """On a model of these items. Return whether it has left the gap open, with time to spare."""
    objective, allowed = certificate.task
    size = max(abs(certificate.bound), abs(certificate.value)) or 1
    scale = 1 if objective.numerics.integral and size < 1e9 else MODEL_SCALE / size
    scaled = model._replace(profits=model.profits * scale)
    answer = solved_within(scaled, allowed.among(items), exact_size, monitor)
    if answer is None or not (answer["finished"] or answer["timed_out"]):
        if must_answer:
            why = "perhaps for lack of memory" if answer is None else f'saying "{answer["message"]}"'
            raise SubmaxError(f"HiGHS ended without an answer, {why}. Use auto with --time-limit.")
        return True
    if len(answer["chosen"]):
        offer(certificate, monitor, items[answer["chosen"]])
    profit = float(answer["bound"]) / scale
    bound = model.constant + profit + SOLVER_ERROR * abs(profit) + 1e-6 / scale
    # A set that holds a ruled-out item is no better than the best known.
    if not exact_size:
        certificate.lower_to(max(bound, certificate.value))
    if not answer["finished"]:
        return False
    # HiGHS's tolerances may have let it overrate its set, or overspend.
    if model.constant + profit <= certificate.value + AGREEMENT * size:
        certificate.finish(of_all_sizes=not exact_size)
    return not certificate.is_met()


def solved_within(
    model: Model, allowed: Allowed, full: bool, monitor: Monitor, nodes: int | None = None
) -> Mapping[str, Any] | None:
    """HiGHS's answer, with an allowed set or none. One over the budget is barred, and HiGHS asked again."""
    from scipy.sparse import vstack

    from submax.exact.highs import solved_apart

    rows = allowed.rows(full)
    limits = allowed.limits
    for _ in range(MOST_SOLVES):
        on_items = rows.matrix.copy()
        on_items.resize(len(rows.most), len(model.profits))
        matrix = vstack([on_items, model.matrix], "csr")
        left = monitor.deadline - perf_counter()
        problem = {
            "profits": model.profits,
            "data": matrix.data,
            "indices": matrix.indices,
            "starts": matrix.indptr,
            "least": np.append(rows.least, np.full(len(model.limits), -np.inf)),
            "most": np.append(rows.most, model.limits),
            "fixed": rows.fixed,
            "nodes": nodes or 0,
            "seconds": max(0.9 * left - START_SECONDS, left / 3, 0.01),
        }
        answer = solved_apart(problem, monitor.tick)
        if answer is not None and answer["timed_out"]:
            monitor.stop_reason = "time limit"
        if answer is None or len(chosen := answer["chosen"]) == 0 or allowed.allows(items_where(chosen)):
            return answer
        if not answer["finished"] or limits is None or limits.costs[chosen].sum() <= limits.budget:
            break
        rows = without_overspending(rows, chosen, limits.costs)
    return {**(answer or {}), "chosen": np.zeros(0, bool)}


def without_overspending(rows: Rows, chosen: Flags, costs: Floats) -> Rows:
    """The chosen items are over the budget. So are any as many from among them and the dearer ones."""
    from scipy.sparse import csr_array, vstack

    paid = chosen & (costs > 0)
    barred = paid | (costs >= costs[chosen].max())
    return rows._replace(
        matrix=vstack([rows.matrix, csr_array(barred[None].astype(float))], "csr"),
        least=np.append(rows.least, 0),
        most=np.append(rows.most, np.count_nonzero(paid) - 1),
    )


def try_all_sets(
    certificate: Certificate, candidates: Items, oracle: Oracle, tally: Tally, exact_size: bool
) -> None:
    task = certificate.task
    monitor = oracle.monitor
    objective, allowed = task
    start = objective.net_value(allowed.included)

    def judge(items: Items) -> float:
        offer(certificate, monitor, items)
        return monitor.best_value - start

    slack = 2 * objective.numerics.slack + allowed.room * objective.numerics.gain_slack
    to_beat = monitor.best_value - start
    steps = enumerated(
        task.state(), candidates, allowed, exact_size, to_beat, judge, slack, objective.submodular
    )
    oracle.run(steps, tally)
    certificate.finish(of_all_sizes=not exact_size)


def offer(certificate: Certificate, monitor: Monitor, items: Items) -> None:
    value = certificate.task.objective.net_value(items)
    monitor.offer(items, value)
    certificate.improve(items, value)
