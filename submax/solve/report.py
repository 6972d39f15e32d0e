"""From the record of any run to its result."""

from typing import Any

from submax.objectives.combination import assumptions
from submax.objectives.protocols import has_loss
from submax.result import Result
from submax.solve.quality import quality
from submax.solve.state import SolveState
from submax.support.arrays import without


def report(run: SolveState) -> Result:
    objective, answer, proof = run.objective, run.answer, run.proof
    unpolished = run.unpolished_net_value
    result = Result(
        objective=objective.name,
        algorithm=run.settings.name,
        n=objective.n,
        k=answer.k,
        seed=run.settings.seed,
        parameters=_parameters(run),
        selected=answer.selected,
        gains=answer.gains,
        titles=answer.titles,
        value=answer.value,
        standard_error=answer.standard_error,
        unpolished_value=None if unpolished is None else objective.offset + unpolished,
        unpolished_loss=answer.unpolished_loss,
        **quality(objective, run.net_value, answer.loss, proof),
        guarantee=run.guarantee if proof.assumptions_hold else None,
        queries=run.tally.queries,
        rounds=run.tally.rounds,
        multilinear_calls=run.tally.multilinear_calls,
        polish_queries=run.polish_queries,
        bound_queries=proof.queries or (run.certificate.queries if run.certificate else 0),
        trace=run.trace.entries(run, answer.value) if run.trace else None,
        empty_value=answer.empty_value,
        assumes=assumptions(objective),
        method=run.method,
        served=answer.served,
        judged_by="loss" if has_loss(objective) else "value",
        cost=answer.cost,
        group_counts=answer.group_counts,
        cost_bound=answer.cost_bound,
        target_value=answer.target_value,
        target_loss=answer.target_loss,
        reaches_target=answer.reaches_target,
        passes=run.runner.passes if run.runner else None,
        bytes_sent=run.runner.bytes_sent if run.runner else None,
        seconds={"read": 0.0},
        stop_reason=answer.stop_reason,
        input=dict(objective.report.facts),
        notices=[*objective.report.notices, *run.notices, *proof.notices],
    )
    return run.function.annotated(result) if run.function else result


def _parameters(run: SolveState) -> dict[str, Any]:
    objective = run.objective
    parameters = run.settings.parameters(run.answer.parameters)
    for name, items in run.answer.listed.items():
        if len(items) and len(own := without(items, objective.given)):
            parameters[name] = objective.labels.take(own)
    # The command line has put its file's name there.
    if len(objective.given) and "given" not in parameters:
        parameters["given"] = objective.labels.take(objective.given)
    return parameters
