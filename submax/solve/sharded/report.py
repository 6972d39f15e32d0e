"""From a run on shards to its result."""

import numpy as np

from submax.objectives.protocols import has_loss
from submax.objectives.sharded.base import Sharded
from submax.result import Result
from submax.solve.quality import quality
from submax.solve.sharded.rules import Rules
from submax.solve.sharded.trip import Trip
from submax.support.arrays import Matrix


def report(objective: Sharded, trip: Trip, asked: Rules) -> Result:
    best, settings, offset, unpolished = trip.best, trip.settings, objective.offset, trip.unpolished_net_value
    assert best is not None
    k = min(trip.rules.k, objective.n)
    loss = 0.0 - best.net_value if has_loss(objective) else None
    found = quality(objective, best.net_value, loss, trip.proof)
    is_optimal = trip.proof.kind == "proven" and settings.polish and found["gap"] < 1e-9
    ending = "optimal" if is_optimal else "reached k" if len(best.rows) == asked.k else "no useful gain left"
    if ending == "no useful gain left" and len(best.rows) == k:
        ending = "reached k" if trip.rules.quotas is None else "nothing more fits"
    excluded = asked.excluded[~np.isin(asked.excluded, objective.given)]
    lists: dict[str, Matrix] = {"include": asked.included, "exclude": excluded, "given": objective.given}
    named = {name: objective.labels.take(rows) for name, rows in lists.items() if len(rows)}
    return Result(
        objective=objective.name,
        algorithm=settings.name,
        n=objective.n,
        k=k,
        seed=settings.seed,
        parameters={**named, **settings.parameters(objective.parameters)},
        selected=best.rows.id_list(),
        gains=best.gains.tolist(),
        titles=None,
        value=max(offset + best.net_value, 0.0),
        standard_error=None,
        unpolished_value=None if unpolished is None else offset + unpolished,
        unpolished_loss=None if unpolished is None or loss is None else 0.0 - unpolished,
        **found,
        guarantee=trip.guarantee,
        queries=trip.tally.queries,
        rounds=trip.tally.rounds,
        multilinear_calls=0,
        polish_queries=trip.polish_queries,
        bound_queries=trip.proof.queries,
        empty_value=max(offset + best.empty_net_value, 0.0)
        if len(objective.given) or "given_rows" in objective.keywords
        else 0.0,
        method=trip.method,
        served=None if best.served is None else best.served.tolist(),
        judged_by="loss" if has_loss(objective) else "value",
        group_counts=trip.rules.group_counts(best.rows),
        seconds={"read": 0.0},
        stop_reason=trip.monitor.stop_reason or ending,
        input=dict(objective.report.facts),
        notices=[*objective.report.notices, *trip.notices],
        passes=trip.runner.passes,
        bytes_sent=trip.runner.bytes_sent,
    )
