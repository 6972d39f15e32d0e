"""How good a set is, in the keys that every command's JSON shares."""

import math
from typing import Any

from submax.objectives.base import Objective
from submax.objectives.protocols import has_loss
from submax.result import Proof


def quality(
    objective: Objective, net_value: float, loss: float | None, proof: Proof, is_allowed: bool = True
) -> dict[str, Any]:
    """A set that breaks the constraints has no ratio or gap, since the bound is not about it."""
    offset = objective.offset
    best = proof.bound
    found: dict[str, Any] = dict.fromkeys(["upper_bound", "certified_ratio", "loss", "loss_bound", "gap"])
    found.update(bound_kind=proof.kind, loss=loss)
    if best is None:
        return found
    best = max(best, net_value) if is_allowed else best
    value, bound = offset + net_value, offset + best
    # Adding a large offset rounds, and must not round the bound down.
    is_exact = objective.numerics.integral or not offset or not bound
    found["upper_bound"] = bound if is_exact else bound + 4 * math.ulp(offset)
    if has_loss(objective):
        found["loss_bound"] = max(0.0 - best, 0.0)
    if is_allowed and value >= 0:
        found["certified_ratio"] = value / found["upper_bound"] if bound > 0 else 1.0
        found["gap"] = 1 - found["certified_ratio"]
        if loss:
            missed = loss - found["loss_bound"] if has_loss(objective) else best - net_value
            # Scores may be missed by more than the whole loss, and that is no share of it.
            found["gap"] = max(found["gap"], missed / loss) if missed <= loss else None
    return found
