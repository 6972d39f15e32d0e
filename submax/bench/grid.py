"""Algorithms × values of k × repeats, on one objective."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.constraints.spec import ConstraintSpec
from submax.errors import SubmaxError, UsageError, flag
from submax.objectives.base import Objective
from submax.objectives.combination import with_scores
from submax.objectives.protocols import has_loss, is_cheap
from submax.result import SCHEMA, Proof
from submax.solve.forecast import forecast
from submax.solve.pipeline import maximize
from submax.solve.prove import proof_for_any_set
from submax.solve.quality import quality
from submax.solve.settings import task_of
from submax.support.validation import number_in

Record = dict[str, Any]

# The first of each is the default baseline.
MONOTONE_SET = ("lazy-greedy", "fast", "ls-pgb", "ltlg", "threshold-greedy", "random")
GENERAL_SET = ("iterated-greedy", "atg", "ast", "pig", "pitg", "fast-random-greedy")
LIMITED_SET = ("lazy-greedy", "auto", "par-skp", "par-ssp")


class Run(NamedTuple):
    variant: str  # an algorithm's name, and its ε where several are compared
    k: int
    seed: int


def algorithm_of(variant: str) -> str:
    return variant.partition(" ")[0]


def default_algorithms(objective: Objective, constraints: ConstraintSpec, has_minimums: bool) -> list[str]:
    kinds = {"budget": constraints.budget is not None, "quotas": constraints.has_quotas}
    if needed := {kind for kind, is_asked in kinds.items() if is_asked}:
        able = [name for name in LIMITED_SET if needed <= set(ALGORITHMS[name].takes)]
        return [name for name in able if not (has_minimums and name == "par-ssp")]
    return list(MONOTONE_SET if objective.monotone else GENERAL_SET)


def variants_of(algorithms: Sequence[str], settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each algorithm's own part of the settings, checked. Every setting must apply to one of them.

    `epsilon` may be a list, and an algorithm that takes it then has a variant for each.
    """
    own = {
        name: {each: value for each, value in settings.items() if each in ALGORITHMS[name].defaults}
        for name in algorithms
    }
    for setting in settings:
        if not any(setting in each for each in own.values()):
            raise UsageError(f"{flag(setting)} applies to none of {', '.join(algorithms)}. Leave it out.")
    variants = {}
    for name, given in own.items():
        epsilons = list(dict.fromkeys(np.atleast_1d(given.get("epsilon", [])).tolist()))
        for each in [{**given, "epsilon": epsilon} for epsilon in epsilons] or [given]:
            ALGORITHMS[name].settings(name, each)
            variants[f"{name} ε={each['epsilon']}" if len(epsilons) > 1 else name] = each
    return variants


@dataclass
class Grid:
    """`algorithms` maps each variant to its settings. Repeat i has the seed `seed` + i."""

    objective: Objective
    algorithms: dict[str, dict[str, Any]]
    sizes: Sequence[int]
    repeats: int
    seed: int = 0
    jobs: int | None = None
    time_limit: float | None = None
    bound: bool = True
    id_lists: dict[str, Any] = field(default_factory=dict)
    backend: str | None = None
    constraints: ConstraintSpec = field(default_factory=ConstraintSpec)

    def __post_init__(self) -> None:
        self.objective = with_scores(self.objective)
        self._is_function = not is_cheap(self.objective)
        if self.backend and not self._is_function:
            raise UsageError(
                f"--backend is for your own function, not for {self.objective.name}. Leave it out."
            )
        if self.time_limit is not None:
            number_in("--time-limit", self.time_limit, 0, float("inf"))
        self._tasks = {
            k: task_of(self.objective, k, constraints=self.constraints, **self.id_lists) for k in self.sizes
        }

    def runs(self) -> list[Run]:
        seeds = range(self.seed, self.seed + self.repeats)
        return [Run(name, k, seed) for k in self._tasks for name in self.algorithms for seed in seeds]

    def forecasts(self) -> Iterator[str]:
        """Notices of runs that will take long."""
        for task in self._tasks.values():
            for variant in self.algorithms:
                yield from forecast(task, ALGORITHMS[algorithm_of(variant)], self.time_limit)

    def records(
        self, starting: Callable[[Run], None] = lambda run: None, scheduler: Any = None
    ) -> Iterator[Record]:
        """Runs take turns, so that none slows another down. The bound is proved once a k, off the clock."""
        proofs: dict[int, Proof] = {}
        if scheduler is not None:
            from submax.bench.cluster import records_from_cluster

            alone = replace(self, jobs=1, backend=None)
            file = getattr(self.objective, "file", None)
            finished = records_from_cluster(alone.record, self.runs(), file, scheduler)
        else:
            finished = self._one_by_one(starting)
        for run, outcome in finished:
            record = outcome or self._failure(run, "The run ended its worker, perhaps for lack of memory.")
            if self.bound and not self._is_function and record["status"] != "failed":
                if run.k not in proofs:
                    proofs[run.k] = proof_for_any_set(self._tasks[run.k])
                loss = record["loss"]
                net_value = -loss if has_loss(self.objective) else record["value"] - self.objective.offset
                record.update(quality(self.objective, net_value, loss, proofs[run.k]))
            yield record

    def _one_by_one(self, starting: Callable[[Run], None]) -> Iterator[tuple[Run, Record]]:
        for run in self.runs():
            starting(run)
            yield run, self.record(run)

    def record(self, run: Run) -> Record:
        """The JSON of `solve` without the set, and with a `status`: done, time limit or failed."""
        # Loading these would count against whichever run needs them first.
        for module in "numpy.random", "joblib":
            import_module(module)
        options = self.algorithms[run.variant] | self.id_lists | self.constraints._asdict()
        try:
            result = maximize(
                self.objective,
                run.k,
                algorithm_of(run.variant),
                seed=run.seed,
                jobs=self.jobs,
                bound=self.bound and self._is_function,
                backend=self.backend,
                time_limit=self.time_limit,
                **options,
            )
        except Exception as error:  # One algorithm's failure must not cost the other rows.
            message = str(error) if isinstance(error, SubmaxError) else f"{type(error).__name__}: {error}"
            return self._failure(run, message)
        record = result.to_dict()
        del record["selected"], record["gains"], record["served"]
        timed_out = result.stop_reason == "time limit" and result.unpolished_value is None
        return {**record, "k": run.k, "variant": run.variant, "status": "time limit" if timed_out else "done"}

    def _failure(self, run: Run, message: str) -> Record:
        problem = {"schema": SCHEMA, "objective": self.objective.name, "n": self.objective.n}
        outcome = {"value": None, "status": "failed", "stop_reason": "failed", "error": message}
        return {**problem, "algorithm": algorithm_of(run.variant), **run._asdict(), **outcome}
