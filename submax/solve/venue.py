"""What differs between a built-in objective and a user's function: the oracle and the prover."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from submax.algorithms.registry import ALGORITHMS
from submax.constraints.task import Task
from submax.errors import UsageError, flag
from submax.objectives.base import Objective
from submax.objectives.protocols import is_cheap
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle
from submax.result import Result
from submax.solve.known import SolveState, Stage
from submax.solve.prove import prove
from submax.solve.settings import Settings
from submax.support.arrays import Items


class Backend(NamedTuple):
    """A task and settings as they are to be run, with who answers queries and who proves the bound."""

    task: Task[Objective]
    settings: Settings
    oracle: Oracle
    prover: Stage
    annotated: Callable[[Result], Result] = lambda result: result
    exhaustive: Stage | None = None  # tries every set, in place of a search that relies on bounds
    # On an allowed set's value, from what is known already of a user's function and the parts of a set.
    paid_bound: Callable[[Task[Objective], Items], float] | None = None


def refuse_resources(resources: Mapping[str, Any], objective: str) -> None:
    for name, given in resources.items():
        if given is not None:
            uses = "your own function" + " or a folder of shards" * (name == "scheduler")
            raise UsageError(f"{flag(name, given)} is for {uses}, not for {objective}. Leave it out.")


@contextmanager
def venue_for(
    task: Task[Objective], settings: Settings, monitor: Monitor, resources: Mapping[str, Any]
) -> Iterator[Backend]:
    """`resources` are the arguments of `maximize` that only a user's function takes."""
    if is_cheap(task.objective):
        refuse_resources(resources, task.objective.name)
        oracle = Oracle(monitor, task.objective.query_cost, settings.jobs)
        yield Backend(task, settings, oracle, prove if settings.bound else lambda *_: None)
        return

    from submax.functions.runs import function_run, paid_bound
    from submax.solve.exhaust import try_every_set

    with function_run(task, settings.jobs, monitor, resources) as run:
        if settings.algorithm.adapts:
            name = run.choose_algorithm(settings.target is not None)
            settings = settings._replace(name=name, own=ALGORITHMS[name].defaults)

        def prove_from_values(known: SolveState, settings: Settings) -> None:
            run.check_answer(known.chosen)
            proof = run.proof(known.certificate, known.guarantee, known.chosen, known.value)
            known.proof = proof if settings.bound else proof._replace(bound=None, kind=None)

        sets = run.every_set() if settings.algorithm.closes_gap else None

        def try_all(known: SolveState, settings: Settings) -> None:
            assert sets is not None
            run.optimum = try_every_set(known, settings, sets)

        yield Backend(
            run.task,
            settings._replace(jobs=1),
            run.oracle,
            prove_from_values,
            run.annotated,
            try_all if sets else None,
            partial(paid_bound, run.evaluator),
        )
