"""What local search moves on: states, the items worth trying, and which are rivals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from submax.bounds.certificate import Certificate
from submax.data.rows import submatrix, transposed
from submax.kernels.states.state import State
from submax.support.arrays import Items, SparseRows, as_items, flags_of
from submax.support.effort import memory_drag


class Pace(NamedTuple):
    ask: float  # the work of a gain, for each link of the item
    move: float  # the same of adding or dropping it
    swap_share: float  # of the members that stay, the share for which rivals are tried
    rivals: int


class Landscape(NamedTuple):
    """A state's item i is `names[i]` of the objective. `movable` and `fixed` are items of the states."""

    new_state: Callable[[], State]
    names: Items
    movable: Items
    fixed: Items
    links: SparseRows | None
    backlinks: SparseRows | None
    pace: Pace

    def state_with(self, items: Items) -> State:
        """A state with the fixed items, and those of the objective's `items` that it knows."""
        state = self.new_state()
        state.extend(self.fixed)
        state.extend(self.places(items))
        return state

    def places(self, items: Items) -> Items:
        places = np.minimum(np.searchsorted(self.names, items), len(self.names) - 1)
        return as_items(places[self.names[places] == items])

    def sweep_work(self, size: int) -> float:
        """About the work of trying every item once, with a set of this size."""
        length = 1 if self.links is None else len(self.links.columns) / len(self.movable)
        ask = 14 + self.pace.ask * length
        return len(self.movable) * ask + size * self.pace.swap_share * (
            2 * self.pace.move * length + self.pace.rivals * ask
        )


def landscape_of(certificate: Certificate, current: Items) -> Landscape:
    """It holds the shortlist's items that no multipliers rule out, and those of the current set."""
    task, shortlist = certificate.task, certificate.shortlist
    objective, size = task.objective, len(shortlist.items)
    wanted = flags_of(np.concatenate([certificate.contenders(), current]), objective.n)
    movable = shortlist.free[wanted[shortlist.items[shortlist.free]]]
    if (terms := certificate.terms) is not None:
        links = submatrix(terms.pairs, movable, flags_of(movable, size))
        rate = 1.5 * memory_drag(size) * (1 + terms.pairs.lengths()[movable].sum()) / (1 + len(links.columns))
        return Landscape(
            terms.state, shortlist.items, movable, shortlist.fixed, links, None, Pace(0, rate, 0.03, 3)
        )
    if objective.name == "facility-location" and certificate.descent is not None:
        from submax.bounds.facilities import Facilities
        from submax.kernels.states.maximum import SparseMaximum

        relaxation = certificate.descent.relaxation
        assert isinstance(relaxation, Facilities)
        kept = np.union1d(movable, shortlist.fixed).astype(np.int32)
        rows = submatrix(relaxation.rows, kept)
        by_point, links = transposed(rows), submatrix(relaxation.rows, movable)
        servers = len(rows.columns) / rows.width
        pace = Pace(2.5, 4 + 0.8 * servers, 1, int(4 + servers / 2))
        places = (as_items(np.searchsorted(kept, each)) for each in (movable, shortlist.fixed))
        backlinks = transposed(links.unweighted()) if len(shortlist.fixed) else by_point
        return Landscape(
            lambda: SparseMaximum(rows, by_point),
            shortlist.items[kept],
            next(places),
            next(places),
            links,
            backlinks,
            pace,
        )
    everything, items = as_items(np.arange(objective.n)), shortlist.items[movable]
    if (reach := objective.reach()) is None:
        ask, move = objective.query_cost, objective.move_cost(task.k)
        pace = Pace(ask, move, 1, int(min(len(items), 4 + move / (ask + 30))))
        return Landscape(objective.state, everything, items, task.included, None, None, pace)
    links = submatrix(reach.unweighted(), items)
    rate = 2 * memory_drag(reach.width) * objective.query_cost / (1 + len(reach.columns) / objective.n)
    return Landscape(
        objective.state, everything, items, task.included, links, transposed(links), Pace(rate, rate, 0.5, 3)
    )
