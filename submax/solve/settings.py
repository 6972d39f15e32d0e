"""What the user asked for, once checked."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from submax.algorithms.registry import ALGORITHMS
from submax.algorithms.spec import Algorithm
from submax.constraints.spec import ConstraintSpec
from submax.errors import UsageError, flag
from submax.solve.choice import Choice
from submax.solve.target.target import Target
from submax.solve.tasks import NO_LIMITS

NO_RESOURCES: Mapping[str, Any] = {}


class Settings(NamedTuple):
    choice: Choice
    of_algorithm: Mapping[str, Any]  # such as epsilon
    seed: int
    jobs: int
    fill: bool
    polish: bool
    bound: bool
    time_limit: float | None
    constraints: ConstraintSpec = NO_LIMITS
    target: Target | None = None
    k: int | None = None
    include: Iterable[Hashable] = ()
    exclude: Iterable[Hashable] = ()
    resources: Mapping[str, Any] = NO_RESOURCES  # pools, clusters and caches
    is_lazy: bool = True
    traces: bool = False

    @property
    def algorithm(self) -> Algorithm:
        return self.choice.algorithm

    @property
    def name(self) -> str:
        return self.choice.name

    def with_algorithm(self, name: str) -> "Settings":
        return self._replace(choice=Choice.of(name), of_algorithm=ALGORITHMS[name].defaults)

    @property
    def spends_time(self) -> bool:
        """Whether polish goes on until the time limit. `exact` needs that time to close the gap."""
        return self.polish and self.time_limit is not None and not self.algorithm.closes_gap

    @property
    def auto_seconds(self) -> float | None:
        """For `HasSurrogate.surrogate`."""
        return (self.time_limit or math.inf) if self.algorithm.polishes else None

    def parameters(self, of_objective: Mapping[str, Any]) -> dict[str, Any]:
        """For a result. The command line has put the names of its columns and files among the objective's."""
        return {
            **self.constraints.parameters(),
            **of_objective,
            **{name: _for_json(value) for name, value in self.of_algorithm.items()},
            **({} if self.is_lazy else {"lazy": False}),
            **({} if self.target is None else self.target.parameters()),
            **({"fill": True} if self.fill else {}),
            **({"polish": self.polish} if self.polish != self.algorithm.polishes else {}),
            **({"time_limit": self.time_limit} if self.time_limit else {}),
        }

    def refuse_resources(self, objective: str, keep: Iterable[str] = ()) -> None:
        for name, given in self.resources.items():
            if given is not None and name not in keep:
                uses = "your own function" + " or a folder of shards" * (name == "scheduler")
                raise UsageError(f"{flag(name, given)} is for {uses}, not for {objective}. Leave it out.")

    def check_constraints(self) -> None:
        constraints = self.constraints
        has_target = self.target is not None
        if constraints.costs is not None and constraints.budget is None and not has_target:
            raise UsageError("--costs alone limits nothing. Pass --budget or --target.")
        if constraints.groups is not None and not constraints.has_quotas:
            raise UsageError("--groups alone limits nothing. Pass --per-group or --quotas.")
        asked = {
            "budget": constraints.budget is not None,
            "quotas": constraints.has_quotas,
            "target": has_target,
        }
        kinds = [kind for kind, is_asked in asked.items() if is_asked]
        if self.k is None and not kinds:
            raise UsageError("Say how many items to choose: pass -k, or a budget, quotas or a target.")
        if self.fill and kinds:
            raise UsageError(
                "--fill goes on to exactly k items, and takes no budget, quota or target. Drop it."
            )
        if not set(kinds) <= set(self.algorithm.takes):
            able = [name for name in ALGORITHMS if set(kinds) <= set(ALGORITHMS[name].takes)]
            what = " with ".join(kind if kind == "quotas" else f"a {kind}" for kind in kinds)
            raise UsageError(f"{self.name} does not take {what}. These do: {', '.join(able)}.")


def _for_json(value: Any) -> Any:
    """A user's algorithm may have any default."""
    is_plain = (
        value is None or isinstance(value, int | str) or (isinstance(value, float) and math.isfinite(value))
    )
    return value if is_plain else repr(value)
