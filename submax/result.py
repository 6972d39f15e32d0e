"""What a run found."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from submax.algorithms.spec import Guarantee

SCHEMA = 1


class Proof(NamedTuple):
    bound: float | None = None
    kind: str | None = None  # "proven" or "statistical"
    queries: int = 0


@dataclass(frozen=True)
class Result:
    """The attributes are the keys of the JSON, which docs/commands.md describes."""

    objective: str
    algorithm: str
    n: int
    k: int
    seed: int
    parameters: dict[str, Any]
    selected: list[Any]
    gains: list[float | None] = field(repr=False)
    titles: list[str] | None = field(repr=False)
    value: float
    standard_error: float | None
    unpolished_value: float | None
    upper_bound: float | None
    certified_ratio: float | None
    bound_kind: str | None
    guarantee: Guarantee | None
    queries: int
    rounds: int
    multilinear_calls: int
    polish_queries: int
    bound_queries: int
    empty_value: float
    seconds: dict[str, float]
    stop_reason: str
    input: dict[str, Any] = field(repr=False)
    notices: list[str]
    # Only of a user's own function.
    evaluations: int | None = None
    cached_evaluations: int | None = None
    round_sizes: list[int] | None = field(default=None, repr=False)

    def values(self) -> list[float | None]:
        """Of the first 0, 1, 2, ... items."""
        values: list[float | None] = [self.empty_value]
        for gain in self.gains:
            values.append(None if gain is None or values[-1] is None else values[-1] + gain)
        return [*values[:-1], self.value]

    def to_dict(self) -> dict[str, Any]:
        guarantee = self.guarantee and self.guarantee._asdict()
        return {"schema": SCHEMA, **vars(self), "guarantee": guarantee}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the best set so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def certified_ratio(value: float, bound: float | None) -> float | None:
    if bound is None or value < 0:
        return None
    return value / bound if bound > 0 else 1.0
