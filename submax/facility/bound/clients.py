"""The sample of points that stands for all in the bound, and what its cost says of theirs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from submax.bounds.confidence import lowest_mean
from submax.facility.instance import FacilityInstance
from submax.facility.near import Clients
from submax.facility.sampling import chances_at, stratified
from submax.passes.chance import poisson
from submax.support.arrays import Flags, Floats, Items, Offsets

CAP_SPREADS = 3


class Margins(NamedTuple):
    """How far above a point's cost its cap may lie. The lower the caps, the less a sample's shares vary."""

    spread: float
    far: float

    @classmethod
    def of(cls, nearest: Floats) -> "Margins":
        some = nearest[:: len(nearest) // 10_000 + 1]
        lower, middle, upper = np.quantile(some, [0.16, 0.5, 0.84])
        spread = max((upper - lower) / 2, middle / 50) or float(nearest.mean())
        return cls(spread, upper or spread or 1)

    def caps(self, costs: Floats) -> Floats:
        """From each point's two nearest members."""
        nearest = costs[:, 0]
        # Far out, the costs of neighbouring members differ by more.
        margins = CAP_SPREADS * self.spread * np.maximum(nearest / self.far, 1)
        caps: Floats = np.minimum(costs[:, 1], nearest + margins)
        return caps


class ClientSample(NamedTuple):
    """The few points of most mass, weight times cap, and `draws` of the others, in proportion to theirs.

    A drawn point's capped cost is a share of its cap, and lies in [0, 1] however heavy the tails are. The
    mean share, times the `total` of the others' masses, estimates their capped cost under any one set.
    """

    clients: Clients
    is_proxy: Flags  # a client that stands for other points too, and so may not serve itself
    draws: int  # without any, the clients are a part of the points, and their bound is proven
    total: float
    certain: float  # the mass of the points that were taken for certain
    own: float  # the most that a set's members could save at their own points, were those proxies

    def least_cost(self, least_in_sample: float, bonuses: tuple[float, float] = (0, 0)) -> float:
        """The best set does not depend on the sample, and costs at least that much in it.

        How that splits between the certain and the drawn points is unknown, so the worst split counts.
        A set's cost is less its bonus, which lies between the two `bonuses`.
        """

        def cost(share: float) -> float:
            at_certain = max(least_in_sample - self.total * share, -bonuses[1])
            return at_certain + self.total * lowest_mean(share, self.draws)

        low, high = (
            min(max(each / self.total, 0), 1)
            for each in (least_in_sample - self.certain + bonuses[0], least_in_sample + bonuses[1])
        )
        # The cost is convex in the share.
        while high - low > 1e-9:
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            low, high = (low, right) if cost(left) < cost(right) else (left, high)
        return cost(low) - 1e-9 * self.total - self.own


class Draws(NamedTuple):
    points: Items
    weights: Floats
    caps: Floats
    counts: Offsets  # 0 for a point that is taken for certain
    light_mass: float  # of all other points, drawn or not
    excess_mass: float  # by which those exceed the draw's `own_mass`


@dataclass(frozen=True)
class ClientDraw:
    """Each point is drawn `rate` times its mass, by Poisson's law, or for certain if that is 1 or more.

    Given how many draws there were in all, they are independent.
    """

    stream: int
    rate: float
    margins: Margins
    net_value: float  # of about the members, which limits the caps
    own_count: int  # how many of the points may be members, if the drawn ones are to be proxies, or else 0
    own_mass: float  # about so many light points exceed it

    def __call__(
        self, instance: FacilityInstance, members: Items, numbers: Offsets, order: Items | None = None
    ) -> Draws:
        """With an `order` of all points, the draws are stratified along it. They are still independent."""
        points, weights, caps = instance.clients(
            self.margins.caps(instance.nearest(members).costs), self.net_value
        )
        means = chances_at(self.rate, weights * caps)
        is_certain = means == 1
        light = np.where(is_certain, 0, weights * caps)
        means[is_certain] = 0
        if order is None:
            counts = poisson(numbers[points], self.stream, means)
        else:
            of_all = np.zeros(len(order))
            of_all[points] = means
            counts = stratified(of_all, order, self.stream)[points]
        taken = np.flatnonzero(is_certain | (counts > 0))
        excess = float(np.maximum(light - self.own_mass, 0).sum())
        return Draws(points[taken], weights[taken], caps[taken], counts[taken], float(light.sum()), excess)

    def sample_of(self, draws: Draws) -> ClientSample:
        points, weights, caps, counts, total, excess = draws
        count = int(counts.sum())
        is_drawn = counts > 0
        certain = float((weights * caps).sum(where=~is_drawn))
        weights = np.where(is_drawn, counts * (total / max(count, 1)) / caps, weights)
        # No `own_count` of the light points have more mass than this.
        own = self.own_count * self.own_mass + excess if self.own_count else 0.0
        is_proxy = is_drawn & (self.own_count > 0)
        return ClientSample(Clients(points, weights, caps), is_proxy, count, total, certain, own)
