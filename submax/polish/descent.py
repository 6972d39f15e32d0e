"""The last step of polish, which tries every single swap that could improve the set."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from submax.constraints.allowed import Allowed
from submax.kernels.states.state import State
from submax.support.arrays import Flags, Floats, Items, as_items
from submax.support.ticks import tick

LEAST_GAIN = 1e-10  # of a swap, as a share of the largest gain; less may be rounding
MEMBER_WORK = 15_000  # of the calls for one member, beside its gains


class StepCosts(NamedTuple):
    gain_work: Floats | float  # of each item
    flip_work: float  # of adding or dropping an item


class SwapDescent:
    """No item gains more than its entry in `ceilings`, so few can beat the member that they would replace."""

    def __init__(
        self, state: State, allowed: Allowed, items: Items, ceilings: Floats, costs: StepCosts
    ) -> None:
        order = np.argsort(-ceilings, kind="stable")
        self.state = state
        self.allowed = allowed
        self.asked = 0
        self.work = 0.0
        self._items = items[order]
        self._falling = -ceilings[order]
        self._flip_work = costs.flip_work
        gain_work = 10 + np.broadcast_to(costs.gain_work, allowed.n)[self._items]
        self._work_up_to = np.append(0, np.cumsum(gain_work))
        self._least_gain = LEAST_GAIN * float(np.abs(ceilings).max(initial=0, where=ceilings < np.inf))

    def run(self, most_work: float, offer: Callable[[Items], None]) -> None:
        """Until no swap improves the state's set, or one more sweep would be too much work."""
        state = self.state
        while True:
            members = state.members()[len(self.allowed.included) :]
            losses = state.gains(members)
            counts = np.searchsorted(self._falling, -losses)
            self.work += (self._work_up_to[counts] + 2 * self._flip_work + MEMBER_WORK).sum()
            if self.work > most_work:
                return
            weakest_first = members[np.argsort(losses, kind="stable")]
            swaps = sum(self._replace(member) for member in weakest_first.tolist())
            if swaps == 0:
                return
            if state.size < self.allowed.k:
                self.asked += self.allowed.grow(state, self._items[~state.holds(self._items)])
            offer(state.members())

    def _replace(self, member: int) -> bool:
        tick()
        state = self.state
        loss = state.gains(np.array([member], np.int32))[0]
        loss += max(self._least_gain, LEAST_GAIN * abs(loss))
        rivals = self._items[: np.searchsorted(self._falling, -loss)]
        rivals = rivals[~state.holds(rivals)]
        if not self.allowed.is_plain:
            rivals = rivals[self._could_replace(member, rivals)]
        if len(rivals) == 0:
            return False
        state.remove(member)
        gains = state.gains(rivals)
        self.asked += len(rivals)
        best = int(np.argmax(gains))
        state.add(rivals[best] if gains[best] > loss else member)
        return bool(gains[best] > loss)

    def _could_replace(self, member: int, rivals: Items) -> Flags:
        limits = self.allowed.limits
        assert limits is not None
        members = self.state.members()
        self.work += 10 * len(members) + 20 * len(rivals)
        fits: Flags = limits.allows_swaps(members, as_items([member]), rivals)[0]
        return fits
