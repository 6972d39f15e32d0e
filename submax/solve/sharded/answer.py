"""From the best rows of a run on shards to its answer."""

from submax.errors import OutOfTime
from submax.objectives.protocols import has_loss
from submax.objectives.sharded.base import Sharded
from submax.objectives.sharded.tables import ShardedTable
from submax.solve.quality import quality
from submax.solve.state import Answer, SolveState


def nothing_chosen(run: SolveState) -> BaseException:
    if run.monitor.stop_reason == "interrupted":
        return KeyboardInterrupt()
    return OutOfTime(
        "The time limit ran out while the shards were read, before any set had been valued. "
        "Raise --time-limit, or add workers."
    )


def describe_rows(run: SolveState, objective: Sharded) -> None:
    if (best := run.best_rows) is None:
        raise nothing_chosen(run)
    if isinstance(objective, ShardedTable):
        objective.remember(best.rows)
    has_given = len(objective.given) > 0 or "given_rows" in objective.keywords
    run.net_value = best.net_value
    run.answer = Answer(
        k=min(run.rules.k, objective.n),
        selected=best.rows.id_list(),
        gains=best.gains.tolist(),
        value=max(objective.offset + best.net_value, 0.0),
        loss=0.0 - best.net_value if has_loss(objective) else None,
        empty_value=max(objective.offset + best.empty_net_value, 0.0) if has_given else 0.0,
        served=None if best.served is None else best.served.tolist(),
        group_counts=run.rules.group_counts(best.rows),
        listed={"include": run.rules.included, "exclude": run.rules.excluded},
        parameters=objective.parameters,
    )
    if has_loss(objective) and run.unpolished_net_value is not None:
        run.answer.unpolished_loss = 0.0 - run.unpolished_net_value
    run.answer.stop_reason = run.monitor.stop_reason or _own_ending(run)


def _own_ending(run: SolveState) -> str:
    is_proven = run.proof.kind == "proven" and run.settings.polish
    gap = quality(run.objective, run.net_value, run.answer.loss, run.proof)["gap"]
    if is_proven and gap is not None and gap < 1e-9:
        return "optimal"
    size = len(run.answer.selected)
    if size == run.settings.k:
        return "reached k"
    if size == run.answer.k:
        return "reached k" if run.rules.quotas is None else "nothing more fits"
    return "no useful gain left"
