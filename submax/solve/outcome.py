"""From a finished or stopped run to its result."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.oracle.watch import Stopped, Watch
from submax.result import Proof, Result, certified_ratio
from submax.solve.run import GREEDY_ALGORITHMS, Run
from submax.support.arrays import Items, as_items
from submax.support.cores import using

LATE_PROOF_SECONDS = 0.5


def result_of(run: Run, prove: Callable[[Items, float], Proof]) -> Result:
    task, plan, objective = run.task, run.plan, run.task.objective
    chosen = run.named(run.watch.best)
    with using(plan.jobs):
        value = objective.evaluate(chosen)
        unpolished = None if run.unpolished is None else objective.evaluate(run.named(run.unpolished))
        if unpolished is not None and run.unpolished is not None and value < unpolished:
            # What is better on a stand-in may be worse in truth.
            chosen, value = run.named(run.unpolished), unpolished
        gains = objective.gains_in_order(chosen)
    proof = prove(chosen, value) if plan.bound else Proof()
    notices = [*objective.report.notices, *run.notices]
    if ALGORITHMS[plan.algorithm].monotone_only and not objective.monotone:
        verdict = "declared --monotone" if objective.reads == "items" else "monotone"
        notices.append(f"{objective.name} is not {verdict}, so {plan.algorithm} has no guarantee on it.")
    if plan.bound and proof.bound is None and not objective.can_scan:
        notices.append("A bound on the whole input would take too long, so there is none.")
    guarantee, stop_reason = run.guarantee, _stop_reason(run, len(chosen))
    if task.room and run.watch.stop_reason is None and objective.slack > 0.02 * value:
        notices.append(
            "The similarities that count are tiny beside the largest, and may be lost to rounding."
        )
        guarantee, stop_reason = None, "algorithm ended"
    constraints = {"include": task.included, "exclude": task.excluded}
    return Result(
        objective=objective.name,
        algorithm=plan.algorithm,
        n=objective.n,
        k=task.k,
        seed=plan.seed,
        parameters={
            **objective.parameters,
            **plan.settings,
            **{name: objective.labels.take(items) for name, items in constraints.items() if len(items)},
            **({"fill": True} if plan.fill else {}),
            **({"polish": plan.polishes} if plan.polishes != plan.is_automatic else {}),
        },
        selected=objective.labels.take(chosen),
        gains=np.where(np.isnan(gains), np.array(None), gains).tolist(),
        titles=objective.titles and [objective.titles[item] for item in chosen],
        value=value,
        standard_error=objective.standard_error(value),
        unpolished_value=unpolished,
        upper_bound=proof.bound,
        certified_ratio=certified_ratio(value, proof.bound),
        bound_kind=proof.kind,
        guarantee=guarantee,
        queries=run.tally.queries,
        rounds=run.tally.rounds,
        multilinear_calls=run.tally.multilinear_calls,
        polish_queries=run.polish_queries,
        bound_queries=proof.queries,
        empty_value=objective.evaluate(as_items()),
        seconds={"read": 0.0},
        stop_reason=stop_reason,
        input=dict(objective.report.facts),
        notices=notices,
    )


def late_proof(run: Run, chosen: Items, value: float) -> Proof:
    """A run that was stopped keeps the bound that it had, or gets a simple one if that comes at once."""
    from submax.solve.prove import proof_of

    watch = run.watch
    if watch.stop_reason == "interrupted" and (run.certificate is None or run.items is not None):
        return Proof()
    grace = Watch(0, as_items(), max(watch.deadline - perf_counter(), 0) + LATE_PROOF_SECONDS, None)
    try:
        with using(run.plan.jobs, grace.tick):
            return proof_of(run.task, run.certificate, chosen, value)
    except Stopped:
        return Proof()
    except KeyboardInterrupt:
        watch.stop_reason = "interrupted"
        return Proof()


def _stop_reason(run: Run, size: int) -> str:
    if run.watch.stop_reason is not None:
        return run.watch.stop_reason
    if run.unpolished is not None and run.items is None and run.certificate and run.certificate.is_met():
        return "optimal"
    if size == run.task.k:
        return "reached k"
    work = run.work
    # Some algorithms leave room by design. Whether that cost anything is told only where it is cheap to ask.
    is_spent = run.plan.algorithm in GREEDY_ALGORITHMS
    if not is_spent and work.objective.reads != "items":
        with using(run.plan.jobs):
            state = work.state(run.watch.best)
            is_spent = not (state.gains(work.candidates[~state.holds(work.candidates)]) > 0).any()
    return "no useful gain left" if is_spent else "algorithm ended"
