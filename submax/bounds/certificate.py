"""The best bound that is known for a task, and the work of improving it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from submax.bounds.general import largest_gains, rounded_safely
from submax.bounds.relaxation import Descent, Relaxation
from submax.bounds.shortlist import Shortlist
from submax.constraints.task import Task
from submax.kernels.search.lazy import LazyGreedy
from submax.objectives.shapes import ConcaveObjective, CoverageObjective, PairwiseTerms
from submax.support.arrays import Floats, Items, flags_of, top_sum

FEWEST_STEPS = 4
SETUP_WORK = 60  # for each pair of a cut
WIDE_GAP_WORK = 1.7e8  # for the eigenvalue bound, where the others say little


class Certificate:
    """It starts with the bounds that hold for any objective. `tighten` adds those of the objective's family.

    `good` is an allowed set. The better it is, the sooner the bound falls; without one, greedy finds one.
    """

    def __init__(self, task: Task, good: Items | None = None) -> None:
        self.task, objective = task, task.objective
        self.alone: Floats = objective.state().gains(task.candidates)
        self.queries = len(task.candidates)
        self.good = self._greedy_set() if good is None else good
        self.value = objective.evaluate(self.good)
        self.proven_optimal = False
        self._least = objective.ceiling
        self.lower_to(
            objective.evaluate(task.included)
            + top_sum(self.alone, task.room)
            + task.room * objective.gain_slack
        )
        if objective.monotone and not self.is_met():
            gains, asked = largest_gains(task.state(self.good), task.candidates, self.alone, task.room)
            self.lower_to(self.value + gains + task.room * objective.gain_slack)
            self.queries += asked
        self.descent: Descent | None = None
        self._spectral_done = False

    def _greedy_set(self) -> Items:
        state = self.task.state()
        greedy = LazyGreedy(state, self.task.candidates, state.gains(self.task.candidates), 0)
        finished = False
        while not finished:
            asked, finished = greedy.advance(self.task.k, 10_000)
            self.queries += asked
        return state.members()

    @property
    def bound(self) -> float:
        if self.task.room == 0:
            return self.value + abs(self.value) * self.task.objective.precision * (
                not self.task.objective.integral
            )
        return max(rounded_safely(self.task.objective, self._least), self.value)

    def finish(self, of_all_sizes: bool) -> None:
        """An exact search has shown that `value` is the best, of all allowed sets or of those of size k."""
        self.proven_optimal = True
        if of_all_sizes:
            self.lower_to(self.value)

    def lower_to(self, bound: float) -> None:
        self._least = min(self._least, bound)

    def is_met(self) -> bool:
        """Whether the best value known is the optimum, as far as rounding lets anyone tell."""
        return self.proven_optimal or self.bound <= self.value + self.tolerance

    @property
    def tolerance(self) -> float:
        objective = self.task.objective
        return 0 if objective.integral else 4 * objective.precision * abs(self.value) + 2 * objective.slack

    @cached_property
    def last_gain(self) -> float:
        """About what one more place in the set would be worth."""
        if len(self.good) < self.task.k or self.task.room == 0:
            return 0.0
        return max(float(self.task.objective.gains_in_order(self.good)[len(self.task.included) :].min()), 0)

    @cached_property
    def shortlist(self) -> Shortlist:
        return Shortlist.of(self.task, self.alone, self.good, self.last_gain)

    @cached_property
    def terms(self) -> PairwiseTerms | None:
        """A pairwise objective on the shortlist."""
        terms: PairwiseTerms | None = getattr(self.task.objective, "terms", None)
        if terms is None:
            return None
        from submax.bounds.cliques import induced

        return induced(terms, self.shortlist.items)

    def _relaxation(self, work: float) -> Relaxation | None:
        # Imported only when met, since start-up is most of a small run.
        objective, shortlist = self.task.objective, self.shortlist
        good = shortlist.positions(self.good)
        if self.terms is not None:
            from submax.bounds.cliques import clique_relaxation

            affordable = SETUP_WORK * len(self.terms.pairs.columns) < work
            return clique_relaxation(self.terms, good, work / 3) if self.terms.scale and affordable else None
        if isinstance(objective, CoverageObjective):
            from submax.bounds.concave_counts import coverage_relaxation

            return coverage_relaxation(objective, shortlist, good)
        if isinstance(objective, ConcaveObjective):
            from submax.bounds.tangents import Tangents

            return Tangents(objective, shortlist, good)
        if objective.name == "influence":
            from submax.bounds.concave_counts import influence_relaxation

            return influence_relaxation(objective, shortlist, good)  # type: ignore[arg-type]
        if objective.name == "facility-location":
            from submax.bounds.facilities import facility_relaxation

            return facility_relaxation(objective, shortlist, good, work)  # type: ignore[arg-type]
        return None

    def tighten(self, work: float, tick: Callable[[], None] = lambda: None) -> None:
        """Search for multipliers afresh, with about this much work."""
        if self.is_met() or len(self.shortlist.items) == 0 or (relaxation := self._relaxation(work)) is None:
            return
        descent = Descent(relaxation, self.shortlist)
        steps = max(FEWEST_STEPS, int(work / relaxation.work))
        while descent.steps < steps and not descent.settled and not self.is_met():
            tick()
            descent.step(self.value, steps)
            self.lower_to(descent.bound)
            self.queries += len(self.shortlist.items)
            if self.descent is None or descent.bound < self.descent.bound:
                self.descent = descent
        if self.terms is not None and not self._spectral_done and self.value < 0.98 * self.bound:
            from submax.bounds.spectral import spectral_bound, spectral_work

            allowed = max(work, WIDE_GAP_WORK) if self.value < 0.9 * self.bound else work
            if spectral_work(len(self.shortlist.items)) <= allowed:
                self._spectral_done = True
                self.lower_to(spectral_bound(self.terms, self.shortlist))

    def contenders(self) -> Items:
        """The candidates that a better set than the best known could hold. Multipliers rule out the rest."""
        task, descent = self.task, self.descent
        if descent is None:
            return task.candidates[self.alone > 0]
        scores = np.zeros(task.objective.n)
        scores[task.candidates] = self.alone
        scores[self.shortlist.items] = descent.scores
        best_with = descent.bound + np.minimum(scores[task.candidates] - descent.cutoff, 0)
        needed = (
            self.value
            + task.objective.integral
            - 4 * task.objective.precision * abs(descent.bound)
            - task.objective.slack
        )
        return task.candidates[(best_with >= needed) & (self.alone > 0)]

    def favourites(self) -> Items | None:
        """The candidates that the multipliers' best sets hold most often, the likeliest first."""
        if self.descent is None:
            return None
        shares = np.where(flags_of(self.shortlist.fixed, len(self.shortlist.items)), 0, self.descent.shares)
        order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 0.02)]
        return self.shortlist.items[order]
