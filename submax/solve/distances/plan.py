"""k-center and max-min: farthest-first, then a search and a bound that go by a threshold on the distance."""

from itertools import count
from typing import cast

import numpy as np

from submax.algorithms.greedy.farthest_first import farthest_first
from submax.algorithms.problem import Problem
from submax.algorithms.spec import Guarantee
from submax.dispersion.centres import Centres
from submax.dispersion.spacing import Spacing
from submax.dispersion.states import NearestCandidates, SetDistances, TreeDistances, distances_from_set
from submax.errors import UsageError
from submax.objectives.tables.worst_distance import KCenter, MaxMin, WorstDistance
from submax.oracle.monitor import Monitor
from submax.oracle.oracle import Oracle, Tally
from submax.result import Proof
from submax.similarity.paths import PathLengths
from submax.solve.answer import describe, value_afresh
from submax.solve.close import note_open_gap
from submax.solve.state import Plan, SolveState, wanted
from submax.support.arrays import Items, as_items, without

DistanceState = SetDistances | TreeDistances | NearestCandidates


def plan_for_distances(run: SolveState) -> Plan:
    objective, settings = cast(WorstDistance, run.objective), run.settings
    if isinstance(objective, MaxMin) and settings.constraints.costs is not None:
        raise UsageError("max-min needs a number of items, and takes no costs. Pass -k, quotas or --radius.")
    if objective.radius is not None and (settings.fill or run.task.allowed.needed().any()):
        raise UsageError("--radius says how many items there can be, so --fill and minimums do not apply.")
    if objective.radius is not None and settings.algorithm.closes_gap:
        raise UsageError("--radius keeps rows greedily, and has no exact search. Leave out --alg exact.")
    run.monitor.settle(run.monitor.best, objective.net_value(run.monitor.best), objective.offset)
    if settings.target is not None:
        from submax.solve.distances.target import plan_for_radius

        return plan_for_radius(run)
    stages = _Stages(objective)
    closes_gap = settings.algorithm.closes_gap
    improves = settings.polish and objective.radius is None
    search = [
        (stages.select, True),
        (
            stages.start_from_neighbour,
            improves and run.neighbour is not None and isinstance(objective, KCenter),
        ),
        (stages.polish, improves),
        (stages.bound, objective.radius is None and (settings.bound or closes_gap)),
        (stages.until_deadline, improves and settings.spends_time),
        (stages.close, closes_gap),
    ]
    return Plan(
        wanted(search), [stages.complete, value_afresh, stages.prove, describe, stages.explain_ending]
    )


class _Stages:
    search: Centres | Spacing | None = None

    def __init__(self, objective: WorstDistance) -> None:
        self.objective = objective

    def _state(self, run: SolveState) -> DistanceState:
        objective, allowed = self.objective, run.task.allowed
        instance = objective.instance
        if isinstance(objective, MaxMin):
            if objective.radius is None:
                return distances_from_set(instance, -1)
            takes_all = allowed.is_plain and allowed.room >= len(allowed.candidates)
            return distances_from_set(instance, objective.radius, takes_all)
        similarity = instance.similarity
        is_own = similarity.is_own_points or (
            similarity.symmetric and (similarity.diagonal() == similarity.top).all()
        )
        if is_own and self._may_choose_any(run) and not instance.is_network:
            return distances_from_set(instance, 0)
        return NearestCandidates(instance, allowed.choosable())

    def _may_choose_any(self, run: SolveState) -> bool:
        return len(run.task.allowed.choosable()) + len(self.objective.given) == self.objective.n

    def select(self, run: SolveState) -> None:
        objective, allowed, monitor = self.objective, run.task.allowed, run.monitor
        if allowed.room == 0:
            self._begin_search(run, None)
            return
        state = self._state(run)
        state.extend(allowed.included)
        problem = Problem(state, allowed, run.settings.seed)
        try:
            run.oracle.run(farthest_first(problem, state), run.tally)
        finally:
            monitor.best = allowed.completed(state.members())
            if (
                isinstance(objective, MaxMin)
                and not isinstance(state, NearestCandidates)
                and not len(allowed.included)
            ):
                objective.gaps(state.members(), state.gaps())
        monitor.settle(monitor.best, objective.net_value(monitor.best), objective.offset)
        if run.trace is not None:
            run.trace.after_algorithm(run, counts_states=False)
        self._begin_search(run, state)

    def _begin_search(self, run: SolveState, state: DistanceState | None) -> None:
        objective, allowed, monitor = self.objective, run.task.allowed, run.monitor
        if objective.radius is not None:
            return
        kind = Centres if isinstance(objective, KCenter) else Spacing
        self.search = search = kind(objective.instance, allowed, monitor, run.settings.seed)
        similarity = objective.similarity
        if isinstance(search, Spacing) and len(allowed.included):
            search.lower_most(objective.net_value(allowed.included))
        if isinstance(search, Centres) and allowed.room == 0:
            search.raise_least(search.radius)
        if isinstance(search, Centres) and isinstance(similarity, PathLengths):
            # The members and the farthest node are all the radius apart, and two of them share a centre.
            is_farthest = similarity.is_own_points and self._may_choose_any(run) and allowed.is_plain
            if is_farthest and similarity.is_metric and len(allowed.included) == 0:
                search.raise_least(search.radius / 2 * (1 - 1e-9))
        if (
            state is None
            or isinstance(state, NearestCandidates)
            or similarity.space is None
            or state.size < allowed.k
        ):
            return
        # Two items in one ball are at most twice its radius apart. That holds for the roots of the keys.
        gaps = state.gaps()[len(allowed.included) :]
        if isinstance(search, Centres):
            apart = similarity.keys_of(np.array([min(gaps.min(), search.radius)]))
            search.raise_least(float(similarity.costs_of(apart / 4)[0]) * (1 - 1e-9))
        elif allowed.is_plain:
            search.lower_most(float(similarity.costs_of(4 * similarity.keys_of(gaps[-1:]))[0]) * (1 + 1e-9))

    def start_from_neighbour(self, run: SolveState) -> None:
        """Farthest-first goes on from the centres of the smaller k."""
        assert run.neighbour is not None
        allowed = run.task.allowed
        if allowed.room == 0:
            return
        kept = allowed.fitting(run.neighbour.items)
        state = self._state(run)
        state.extend(kept)
        rest = allowed._replace(included=kept, candidates=as_items(np.setdiff1d(allowed.candidates, kept)))
        tally = Tally()
        if rest.room:
            run.oracle.run(farthest_first(Problem(state, rest, run.settings.seed), state), tally)
        run.nested_queries += tally.queries
        start = allowed.completed(state.members())
        run.unpolished = run.monitor.best
        run.monitor.offer(start, self.objective.net_value(start))

    def polish(self, run: SolveState) -> None:
        assert self.search is not None
        run.monitor.stage = "polishing"
        if run.unpolished is None:
            run.unpolished = run.monitor.best
        self.search.improve(self.search.default_work)

    def bound(self, run: SolveState) -> None:
        assert self.search is not None
        run.monitor.stage = "proving"
        # Farthest-first has its own bound, and is for those who cannot wait.
        if run.settings.polish or run.settings.algorithm.closes_gap:
            self.search.bound()

    def until_deadline(self, run: SolveState) -> None:
        assert self.search is not None
        for turn in count(1):
            if not self.search.is_open:
                return
            run.monitor.tick()
            self.search.improve(turn * 2 * self.search.default_work)
            if turn == 2 and run.settings.bound:
                self.search.bound(2)

    def close(self, run: SolveState) -> None:
        assert self.search is not None
        run.monitor.stage = "closing the gap"
        if self.search.close():
            run.guarantee = Guarantee(1.0)
        else:
            note_open_gap(run)

    def complete(self, run: SolveState) -> None:
        best, allowed = run.monitor.best, run.task.allowed
        if run.unpolished is not None and best is not run.unpolished:
            best = self._farthest_first(run, best)
        run.monitor.best = allowed.topped_up(best) if run.settings.fill else best

    def _farthest_first(self, run: SolveState, members: Items) -> Items:
        """The same set in that order, so that every beginning of it is spread out too."""
        allowed = run.task.allowed
        similarity = self.objective.similarity
        if self.objective.instance.is_network or not (similarity.is_own_points or similarity.symmetric):
            return np.concatenate([allowed.included, without(members, allowed.included)])
        state = distances_from_set(self.objective.instance, -1)
        state.extend(allowed.included)
        free = as_items(np.setdiff1d(members, allowed.included))
        among = allowed._replace(k=len(members), candidates=free, limits=None)
        added = Oracle(Monitor(0, as_items(), None, None), 1, 1).run(
            farthest_first(Problem(state, among, 0), state), Tally()
        )
        return np.concatenate([allowed.included, added])

    def prove(self, run: SolveState) -> None:
        if (search := self.search) is None:
            return
        run.nested_queries += search.queries
        if run.settings.bound:
            bound = -search.least if isinstance(search, Centres) else search.most
            run.proof = Proof(bound if search.is_open else run.net_value, "proven", search.bound_queries)

    def explain_ending(self, run: SolveState) -> None:
        allowed = run.task.allowed
        ending = "reached k" if len(run.chosen) == allowed.k and allowed.size_binds else "nothing more fits"
        if self.search is not None and run.unpolished is not None and not self.search.is_open:
            ending = "optimal"
        elif ending != "reached k" and allowed.is_plain and self.objective.radius is None:
            ending = "no useful gain left"
        run.answer.stop_reason = run.monitor.stop_reason or ending
