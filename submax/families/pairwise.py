"""Objectives with a value for each item and a penalty for each chosen pair."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from submax.bounds.relaxation import Relaxation, SemidefiniteBound
from submax.bounds.shortlist import Shortlist
from submax.data.rows import submatrix
from submax.exact.model import MOST_ENTRIES, Model, ones_at
from submax.families.base import Family, scaled_and_added
from submax.kernels.states import pairwise
from submax.kernels.states.state import State
from submax.polish.neighbourhood import Moves, Neighbourhood
from submax.support.arrays import Floats, Items, SparseRows, flags_of
from submax.support.effort import cache_miss_factor

if TYPE_CHECKING:
    from submax.bounds.semidefinite import Semidefinite


class PairwiseTerms(NamedTuple):
    """The sum of `linear` over S, less `scale` times the entry in `pairs` of each pair within S."""

    linear: Floats
    pairs: SparseRows
    scale: float

    def state(self) -> State:
        return pairwise.Pairwise(self.pairs, self.linear, self.scale)

    def among(self, items: Items) -> "PairwiseTerms":
        """The same objective on these ascending items alone."""
        if len(items) == len(self.linear):
            return self
        pairs = submatrix(self.pairs, items, flags_of(items, len(self.linear)))
        return PairwiseTerms(self.linear[items], pairs, self.scale)


@dataclass(eq=False, repr=False)
class Pairwise(Family):
    terms: PairwiseTerms
    _shortened: tuple[Shortlist, PairwiseTerms] | None = None
    _semidefinite: "Semidefinite | None" = None

    def state(self) -> State:
        return self.terms.state()

    def adjusted(self, factor: float, bonus: Floats | None) -> Family:
        linear, pairs, scale = self.terms
        return Pairwise(PairwiseTerms(scaled_and_added(linear, factor, bonus), pairs, factor * scale))

    def _terms_on(self, shortlist: Shortlist) -> PairwiseTerms:
        if self._shortened is None or self._shortened[0] is not shortlist:
            self._shortened = shortlist, self.terms.among(shortlist.items)
        return self._shortened[1]

    def relaxation(self, shortlist: Shortlist, good: Items, work: float) -> Relaxation | None:
        from submax.bounds.cliques import clique_relaxation

        terms = self._terms_on(shortlist)
        return clique_relaxation(*terms, good, work) if terms.scale else None

    def semidefinite_bound(
        self, shortlist: Shortlist, work: float, to_beat: float, may_sample: bool
    ) -> SemidefiniteBound | None:
        from submax.bounds.semidefinite import Semidefinite, least_work

        terms = self._terms_on(shortlist)
        if not (terms.scale and len(terms.pairs.columns) and least_work(terms.pairs) <= work):
            return None
        if self._semidefinite is None or self._semidefinite.shortlist is not shortlist:
            self._semidefinite = Semidefinite(*terms, shortlist)
        return self._semidefinite.bound(work, to_beat, may_sample)

    def neighbourhood(self, shortlist: Shortlist, movable: Items) -> Neighbourhood:
        terms = self._terms_on(shortlist)
        size = len(shortlist.items)
        links = submatrix(terms.pairs, movable, flags_of(movable, size))
        rate = (
            1.5
            * cache_miss_factor(size)
            * (1 + terms.pairs.lengths()[movable].sum())
            / (1 + len(links.columns))
        )
        fixed = np.sort(shortlist.allowed.included)
        return Neighbourhood(
            terms.state, shortlist.items, movable, fixed, links, None, Moves(0, rate, 0.03, 3)
        )

    def linear_model(self, items: Items, net_value: float) -> Model | None:
        """A pair's variable is at least x + y − 1."""
        from scipy import sparse

        linear, pairs, scale = self.terms.among(items)
        if len(pairs.columns) >= MOST_ENTRIES:
            return None
        once = np.flatnonzero(pairs.owners() < pairs.columns)
        numbers = np.arange(len(once))
        shape = (len(once), pairs.height)
        ends = ones_at(numbers, pairs.owners()[once], shape) + ones_at(numbers, pairs.columns[once], shape)
        profits = np.concatenate([linear, -scale * pairs.values()[once]])
        return Model(profits, sparse.hstack([ends, -sparse.eye_array(len(once))]), np.ones(len(once)))
