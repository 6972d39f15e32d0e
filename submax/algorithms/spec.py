"""What the registry knows about an algorithm."""

import inspect
import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from submax.errors import UsageError, excerpt, flag, unknown_name
from submax.oracle.queries import Steps
from submax.support.arrays import Items
from submax.support.validation import number_in, one_of, whole_number

GREEDY_RATIO = 1 - 1 / math.e
CONSTRAINTS = ("budget", "quotas", "target")
UNCONSTRAINED_STEPS = ("random", "double-greedy", "batched")
THRESHOLD_STEPS = ("threshseq", "threshold-sampling", "prefix", "prefix-bisect")

AlgorithmSettings = Mapping[str, Any]


def _switch(name: str, value: Any) -> bool:
    if isinstance(value, str):
        raise UsageError(f"{name} must be true or false, not {excerpt(value)}.")
    return bool(value)


CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "epsilon": lambda name, value: number_in(name, value, 1e-4, 1, "[)"),
    "delta": lambda name, value: number_in(name, value, 1e-100, 1, "[)"),
    "strict": _switch,
    "samples": lambda name, value: whole_number(name, value, 1),
    "pools": lambda name, value: whole_number(name, value, 1),
    "blocks": lambda name, value: whole_number(name, value, 1),
    "bisect": _switch,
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


def no_guarantee(case: Case, settings: AlgorithmSettings) -> None:
    return None


@cache
def _defaults_of(steps: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(steps).parameters.values()
    return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}


class Algorithm(NamedTuple):
    """An algorithm with what is claimed of it. For one of your own, only `steps` is needed.

    Attributes:
        steps: A generator function of a `Problem`, which yields queries and returns the chosen items. Its
            keyword-only arguments are its settings.
        guarantee: Its worst case: a ratio, a `Guarantee`, or a function that gives one from the case (`n`,
            `k`, `monotone`) and the settings.
        ratio: The same in words.
        rounds: How their number grows, in words.
        queries: The same of those.
        paper: Where it is from.
        monotone_only: Whether the guarantee needs a monotone objective.
        reconstructed: Whether steps were rebuilt from a paper's prose.
        is_greedy: Its set is greedy's, and has room only if no gain is left.
        polishes: Whether local search follows by default.
        adapts: It may turn to another algorithm where that suits the objective.
        closes_gap: Whether an exact search follows.
        takes: Those of "budget", "quotas" and "target" that it heeds.
        needs_old_gains: It cannot do without them as upper bounds.
        is_own: It is a user's: it gets sealed states, and its answer is checked.
        adds_batches: It spends its time on long sequences for a few sets, which two cores can share.
        defaults: Of its settings.
    """

    steps: Callable[..., Steps[Items]]
    guarantee: Callable[[Case, AlgorithmSettings], Guarantee | None] | Guarantee | float = no_guarantee
    ratio: str = "none"
    rounds: str = "?"
    queries: str = "?"
    paper: str = ""
    monotone_only: bool = False
    reconstructed: bool = False
    is_greedy: bool = False
    polishes: bool = False
    adapts: bool = False
    closes_gap: bool = False
    takes: tuple[str, ...] = ()
    needs_old_gains: bool = False
    is_own: bool = False
    adds_batches: bool = False

    @property
    def defaults(self) -> dict[str, Any]:
        # A user's function may not be hashable, nor stay as it is.
        return dict((_defaults_of.__wrapped__ if self.is_own else _defaults_of)(self.steps))

    def settings(self, name: str, given: AlgorithmSettings) -> dict[str, Any]:
        """The defaults, overruled by the given settings once they are checked.

        Args:
            name: The algorithm's, for messages.
            given: By name. None counts as not given.
        """
        settings = self.defaults
        for setting, value in given.items():
            if value is None:
                continue
            if self.is_own and setting not in settings:
                raise UsageError(f"{name} has no setting {setting}. It has: {', '.join(settings) or 'none'}.")
            if not self.is_own and setting not in CHECKS:
                keywords = "algorithm", "bound", "polish", "jobs", "time_limit"
                raise unknown_name("setting", setting, [*CHECKS, *keywords])
            if setting not in settings:
                takes = f"It takes {', '.join(map(flag, settings))}." if settings else "Leave it out."
                raise UsageError(f"{flag(setting)} does not apply to {name}. {takes}")
            settings[setting] = value if self.is_own else CHECKS[setting](flag(setting), value)
        for setting, value in settings.items():
            if value is inspect.Parameter.empty:
                raise UsageError(f"{name} needs the setting {setting}. Pass it, as in {name}:{setting}=1.")
        return settings

    def guarantee_for(self, case: Case, settings: AlgorithmSettings) -> Guarantee | None:
        """What holds there, if anything does.

        Args:
            case: The problem's size and kind.
            settings: All of the algorithm's.
        """
        if self.monotone_only and not case.monotone:
            return None
        # These stand on sampled estimates, or on no proof at all.
        step = settings.get("threshold_step", "threshseq")
        if not self.is_own and (settings.get("unconstrained") == "batched" or step != "threshseq"):
            return None
        case = case._replace(n=max(case.n, 1), k=max(case.k, 1))
        stated = self.guarantee(case, settings) if callable(self.guarantee) else self.guarantee
        guarantee = stated if stated is None or isinstance(stated, Guarantee) else Guarantee(float(stated))
        if guarantee is None or guarantee.ratio <= 0 or guarantee.probability <= 0:
            return None
        if not (guarantee.ratio <= 1 and guarantee.probability <= 1):
            raise UsageError("A guarantee's ratio and probability are shares from 0 to 1. Correct them.")
        return guarantee._replace(reconstructed=self.reconstructed)
