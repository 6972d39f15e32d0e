"""`--alg exact`, after `auto` has done what it can."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from submax.bounds.certificate import Certificate
from submax.errors import SubmaxError, UsageError
from submax.exact.enumeration import enumerated, is_tiny
from submax.exact.model import Model
from submax.oracle.oracle import Oracle, Tally
from submax.support.arrays import Items, as_items

# HiGHS's tolerances are absolute, so the objective is scaled to about this size.
MODEL_SCALE = 2.0**17
SOLVER_ERROR = 2e-9
START_SECONDS = 1.0


def close_gap(
    certificate: Certificate,
    model_of: Callable[[Items, float], Model | None],
    oracle: Oracle,
    tally: Tally,
    exact_size: bool,
) -> None:
    """Improve `oracle.watch.best` and the certificate until they meet, or the time is up."""
    task, allowed, watch = certificate.task, certificate.task.allowed, oracle.watch
    # Filling may take items that no set of free size would.
    exact_size = exact_size and not task.objective.monotone
    candidates = allowed.candidates if exact_size else certificate.contenders()
    if len(candidates) == 0:
        certificate.finish(of_all_sizes=not exact_size)
        return
    items = as_items(np.union1d(candidates, allowed.included))
    model = model_of(items, certificate.value)
    if model is None:
        if watch.deadline == math.inf and not is_tiny(len(candidates), allowed.room):
            raise UsageError(
                "exact has no linear model of this objective that it can hold, and "
                f"{len(candidates):,} items give too many sets of {allowed.room:,} to try. "
                "Use auto, or pass --time-limit."
            )
        to_beat = watch.best_value - task.objective.score(allowed.included)
        offer(
            certificate,
            oracle,
            oracle.run(enumerated(task.state(), candidates, allowed.room, to_beat, exact_size), tally),
        )
        certificate.finish(of_all_sizes=not exact_size)
        return

    from submax.exact.highs import solved_apart

    scale = 1 if task.objective.integral and certificate.bound < 1e9 else MODEL_SCALE / certificate.bound
    matrix, left = model.matrix.tocsr(), watch.deadline - perf_counter()
    problem = {
        "worth": model.worth * scale,
        "data": matrix.data,
        "indices": matrix.indices,
        "starts": matrix.indptr,
        "limits": model.limits,
        **allowed.among(items).rows(exact_size)._asdict(),
        "seconds": max(0.9 * left - START_SECONDS, left / 3, 0.01),
    }
    answer = solved_apart(problem, watch.tick)
    if answer is None:
        raise SubmaxError(
            "HiGHS ended without an answer, perhaps for lack of memory. Use auto with --time-limit."
        )
    if len(answer["chosen"]):
        offer(certificate, oracle, items[answer["chosen"]])
    bound = float(answer["bound"]) / scale
    # A set that holds a ruled-out item is no better than the best known.
    if not exact_size:
        certificate.lower_to(max(bound + SOLVER_ERROR * abs(bound) + 1e-6 / scale, certificate.value))
    if answer["finished"]:
        certificate.finish(of_all_sizes=not exact_size)
    else:
        watch.stop_reason = "time limit"


def offer(certificate: Certificate, oracle: Oracle, items: Items | None) -> None:
    if items is not None:
        value = certificate.task.objective.score(items)
        oracle.watch.offer(items, value)
        certificate.improve(items, value)
