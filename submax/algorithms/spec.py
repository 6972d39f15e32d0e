"""What the registry knows about an algorithm."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from submax.errors import UsageError, flag, unknown_name
from submax.oracle.queries import Steps
from submax.support.arrays import Items
from submax.support.validation import number_in, one_of, whole_number

GREEDY_RATIO = 1 - 1 / math.e
CONSTRAINTS = ("budget", "quotas", "target")
UNCONSTRAINED_STEPS = ("random", "double-greedy", "batched")
THRESHOLD_STEPS = ("threshseq", "threshold-sampling", "prefix", "prefix-bisect")

Settings = Mapping[str, Any]

CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "epsilon": lambda name, value: number_in(name, value, 1e-4, 1, "[)"),
    "delta": lambda name, value: number_in(name, value, 1e-100, 1, "[)"),
    "strict": lambda _, value: bool(value),
    "samples": lambda name, value: whole_number(name, value, 1),
    "pools": lambda name, value: whole_number(name, value, 1),
    "blocks": lambda name, value: whole_number(name, value, 1),
    "bisect": lambda _, value: bool(value),
    "threshold_step": lambda _, value: one_of("threshold step", value, THRESHOLD_STEPS),
    "unconstrained": lambda _, value: one_of("unconstrained step", value, UNCONSTRAINED_STEPS),
}


class Guarantee(NamedTuple):
    """An algorithm's worst case.

    Attributes:
        ratio: The share of the best value that it reaches.
        kind: "always", "in expectation" or "with probability".
        probability: That the ratio holds. One in expectation is conditional on an event of this probability.
        reconstructed: Whether the ratio is the paper's claim for steps that were rebuilt from its prose.
    """

    ratio: float
    kind: str = "always"
    probability: float = 1.0
    reconstructed: bool = False


class Case(NamedTuple):
    """What a guarantee depends on, besides the settings."""

    n: int
    k: int
    monotone: bool
    has_budget: bool = False
    has_quotas: bool = False
    size_binds: bool = True  # whether k rules out a set that the budget and quotas allow


class Algorithm(NamedTuple):
    """`steps(problem, *, settings...)` names its settings and their defaults as keyword arguments."""

    steps: Callable[..., Steps[Items]]
    guarantee: Callable[[Case, Settings], Guarantee | None]
    ratio: str
    rounds: str
    queries: str
    paper: str
    monotone_only: bool = False
    reconstructed: bool = False
    is_greedy: bool = False  # its set is greedy's, and has room only if no gain is left
    polishes: bool = False  # by default
    adapts: bool = False  # it may turn to another algorithm where that suits the objective
    closes_gap: bool = False
    takes: tuple[str, ...] = ()  # of `CONSTRAINTS`

    @property
    def defaults(self) -> dict[str, Any]:
        return dict(self.steps.__kwdefaults__ or {})

    def settings(self, name: str, given: Settings) -> dict[str, Any]:
        """The defaults, overruled by the given settings once they are checked."""
        settings = self.defaults
        for setting, value in given.items():
            if value is None:
                continue
            if setting not in CHECKS:
                raise unknown_name("setting", setting, [*CHECKS, "bound", "polish", "jobs", "time_limit"])
            if setting not in settings:
                takes = f"It takes {', '.join(map(flag, settings))}." if settings else "Leave it out."
                raise UsageError(f"{flag(setting)} does not apply to {name}. {takes}")
            settings[setting] = CHECKS[setting](flag(setting), value)
        return settings

    def guarantee_for(self, case: Case, settings: Settings) -> Guarantee | None:
        if self.monotone_only and not case.monotone:
            return None
        # These stand on sampled estimates, or on no proof at all.
        step = settings.get("threshold_step", "threshseq")
        if settings.get("unconstrained") == "batched" or step != "threshseq":
            return None
        guarantee = self.guarantee(case._replace(n=max(case.n, 1), k=max(case.k, 1)), settings)
        if guarantee is None or guarantee.ratio <= 0 or guarantee.probability <= 0:
            return None
        return guarantee._replace(reconstructed=self.reconstructed)


def no_guarantee(case: Case, settings: Settings) -> None:
    return None
