"""The stages of a run in memory, listed once from its settings."""

from submax.algorithms.registry import ON_DISTANCES
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.objectives.extras import given_members
from submax.objectives.protocols import Bottleneck, is_cheap
from submax.oracle.oracle import Oracle
from submax.solve.answer import describe, explain_ending, rank, value_afresh
from submax.solve.close import close
from submax.solve.fill import fill_unless_stopped
from submax.solve.polish import begin_polish, polish, start_from_neighbour, take_certificates_set
from submax.solve.prove import certify, certify_for_proof, prove
from submax.solve.select import secure_guarantee, select, use_surrogate
from submax.solve.settings import Settings
from submax.solve.state import Plan, SolveState, wanted
from submax.solve.tasks import task_of


def plan_in_memory(run: SolveState) -> Plan:
    settings = run.settings
    has_target = settings.target is not None
    task = task_of(
        run.objective, settings.k, settings.include, settings.exclude, settings.constraints, has_target
    )
    settings.check_constraints()
    _check_algorithm(settings, task.objective)
    if settings.target is not None:
        from submax.solve.target.goal import check_target

        check_target(settings.target, task.objective)
    run.monitor.restart(task.allowed.k, task.allowed.first_set())
    run.monitor.given_members = len(given_members(task.objective))
    if is_cheap(task.objective):
        settings.refuse_resources(task.objective.name, keep=("scheduler",) if run.runner else ())
        run.start(task, Oracle(run.monitor, task.objective.query_cost, settings.jobs))
    else:
        from submax.solve.own.function import start_function

        start_function(run, task)
    if isinstance(task.objective, Bottleneck):
        from submax.solve.distances.plan import plan_for_distances

        return plan_for_distances(run)
    if has_target:
        from submax.solve.target.plan import plan_for_target

        return plan_for_target(run)
    return _plan_for_best_set(run)


def _check_algorithm(settings: Settings, objective: Objective) -> None:
    """A user may try nearly any on a function of their own."""
    name, algorithm = settings.name, settings.algorithm
    sound = None
    if isinstance(objective, Bottleneck):
        sound = ("auto", "exact", *ON_DISTANCES)
    elif name in ON_DISTANCES and not algorithm.is_own:
        raise UsageError(f"{name} is for k-center and max-min. Use one of those, or another --alg.")
    elif is_cheap(objective) and not (objective.submodular or algorithm.is_own):
        sound = ("auto", "exact", "greedy", "lazy-greedy", "random")
    if sound and (name not in sound or algorithm.is_own):
        raise UsageError(f"{objective.name} is not submodular, and takes only {', '.join(sound)}.")
    if algorithm.needs_old_gains and not objective.submodular:
        raise UsageError(f"{name} trusts old gains, which needs a submodular function. Use greedy.")


def _plan_for_best_set(run: SolveState) -> Plan:
    settings = run.settings
    objective = run.objective
    algorithm = settings.algorithm
    improves = settings.polish or algorithm.closes_gap
    search = wanted(
        [
            (use_surrogate, True),
            (select, True),
            (start_from_neighbour, run.neighbour is not None and settings.polish and run.function is None),
            (begin_polish, settings.polish),
            (certify, improves),
            (certify_for_proof, not improves and settings.bound and run.function is None),
            (take_certificates_set, improves),
            (secure_guarantee, algorithm.adapts and not (objective.monotone or objective.may_be_negative)),
            (polish, settings.polish),
            (close, algorithm.closes_gap),
        ]
    )
    if run.function is None:
        answer = wanted(
            [
                (rank, True),
                (fill_unless_stopped, settings.fill),
                (value_afresh, True),
                (prove, settings.bound),
            ]
        )
    else:
        from submax.solve.own.function import exhaustive_search, prove_from_values

        search = exhaustive_search(run) or search
        answer = [value_afresh, prove_from_values]
    return Plan(search, [*answer, describe, explain_ending])
