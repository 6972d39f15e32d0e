"""Algorithms × values of k × workers × repeats, on one objective."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, NamedTuple

from submax import __version__
from submax.bench.variants import Variant
from submax.constraints.spec import ConstraintSpec
from submax.errors import SubmaxError, UsageError
from submax.objectives.base import Objective
from submax.objectives.combination import with_scores
from submax.objectives.protocols import has_loss, is_cheap
from submax.result import SCHEMA, Proof
from submax.solve.forecast import forecast
from submax.solve.pipeline import maximize
from submax.solve.prove import proof_for_any_set
from submax.solve.quality import quality
from submax.solve.tasks import task_of
from submax.support.cores import core_count
from submax.support.validation import number_in

Record = dict[str, Any]


class Run(NamedTuple):
    variant: str
    k: int
    seed: int
    jobs: int


@dataclass
class Grid:
    """`options` are the keywords of `maximize` that all runs share, beside the id lists and constraints."""

    objective: Objective
    variants: dict[str, Variant]
    sizes: Sequence[int]
    seeds: Sequence[int]
    jobs: Sequence[int]
    bound: bool = True
    id_lists: dict[str, Any] = field(default_factory=dict)
    constraints: ConstraintSpec = field(default_factory=ConstraintSpec)
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.objective = with_scores(self.objective)
        self._is_function = not is_cheap(self.objective)
        if self.options.get("backend") and not self._is_function:
            raise UsageError(
                f"--backend is for your own function, not for {self.objective.name}. Leave it out."
            )
        if (time_limit := self.options.get("time_limit")) is not None:
            number_in("--time-limit", time_limit, 0, float("inf"))
        self._tasks = {
            k: task_of(self.objective, k, constraints=self.constraints, **self.id_lists) for k in self.sizes
        }

    def runs(self) -> list[Run]:
        return [
            Run(name, k, seed, jobs)
            for k in self._tasks
            for name in self.variants
            for jobs in self.jobs
            for seed in self.seeds
        ]

    def forecasts(self) -> Iterator[str]:
        """Notices of runs that will take long."""
        for task in self._tasks.values():
            for variant in self.variants.values():
                yield from forecast(task, variant.choice.algorithm, self.options.get("time_limit"))

    def records(
        self, runs: Sequence[Run], starting: Callable[[Run], Any], scheduler: Any = None
    ) -> Iterator[tuple[Run, Record]]:
        """Runs take turns, so that none slows another down. The bound is proved once a k, off the clock.

        `starting` gives what is to follow a run's progress.
        """
        proofs: dict[int, Proof] = {}
        finished: Iterator[tuple[Run, Record]] = ((run, self.record(run, starting(run))) for run in runs)
        if scheduler is not None and runs:
            from submax.bench.cluster import records_from_cluster

            alone = replace(self, options={**self.options, "backend": None})
            files = [
                getattr(self.objective, "file", None),
                *(each.choice.file for each in self.variants.values()),
            ]
            finished = records_from_cluster(alone.record, runs, files, scheduler)
        for run, outcome in finished:
            record = outcome or self._failure(run, "The run ended its worker, perhaps for lack of memory.")
            if self.bound and not self._is_function and record["status"] != "failed":
                if run.k not in proofs:
                    proofs[run.k] = proof_for_any_set(self._tasks[run.k])
                loss = record["loss"]
                net_value = -loss if has_loss(self.objective) else record["value"] - self.objective.offset
                record.update(quality(self.objective, net_value, loss, proofs[run.k]))
            yield run, record

    def record(self, run: Run, progress: Any = None) -> Record:
        """The JSON of `solve` without the set, and with a `status`: done, time limit or failed."""
        # Loading these would count against whichever run needs them first.
        for module in "numpy.random", "joblib":
            import_module(module)
        variant = self.variants[run.variant]
        options = {**variant.settings, **self.id_lists, **self.constraints._asdict(), **self.options}
        try:
            result = maximize(
                self.objective,
                run.k,
                variant.choice,
                seed=run.seed,
                jobs=run.jobs,
                bound=self.bound and self._is_function,
                progress=progress,
                **options,
            )
        except Exception as error:  # One algorithm's failure must not cost the other rows.
            message = str(error) if isinstance(error, SubmaxError) else f"{type(error).__name__}: {error}"
            return self._failure(run, message)
        record = result.to_dict()
        del record["selected"], record["gains"], record["served"]
        timed_out = result.stop_reason == "time limit" and result.unpolished_value is None
        return {**record, **self._described(run), "status": "time limit" if timed_out else "done"}

    def _described(self, run: Run) -> Record:
        return {**run._asdict(), "version": __version__, "cores": core_count()}

    def _failure(self, run: Run, message: str) -> Record:
        problem = {"schema": SCHEMA, "objective": self.objective.name, "n": self.objective.n}
        outcome = {"value": None, "status": "failed", "stop_reason": "failed", "error": message}
        return {
            **problem,
            "algorithm": self.variants[run.variant].choice.name,
            **self._described(run),
            **outcome,
        }
