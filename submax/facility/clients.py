"""Which points a bound on facility location looks at: all of them, or a sample that stands for them."""

from typing import NamedTuple

import numpy as np

from submax.bounds.confidence import lowest_mean
from submax.facility.near import Clients
from submax.support.arrays import Flags, Floats, Items, as_items, top_sum

CAP_SPREADS = 3


class Sample(NamedTuple):
    """The few points with most at stake, and `draws` of the others, by chances in proportion to their stakes.

    A drawn point's capped cost is a share of its cap, and lies in [0, 1] however heavy the tails are. The
    mean share, times the `total` of the others' stakes, estimates their capped cost under any one set.
    """

    clients: Clients
    is_proxy: Flags  # a client that stands for other points too, and so may not serve itself
    draws: int
    total: float
    certain: float  # the stakes of the points that were taken for certain
    own: float  # the most that a set's members could save at their own points, were those proxies

    @classmethod
    def of(cls, everyone: Clients, draws: int, k: int, random: np.random.Generator) -> "Sample":
        """`k` is how many points may be members."""
        stakes = everyone.weights * everyone.caps
        heavy = _heaviest(stakes, draws)
        certain = float(stakes[heavy].sum())
        stakes[heavy] = 0
        ends = np.cumsum(stakes)
        total = float(ends[-1])
        spots = total * random.random(draws if total else 0)
        drawn, counts = np.unique(np.searchsorted(ends, spots, "right"), return_counts=True)
        taken = np.concatenate([heavy, drawn])
        weights = np.append(everyone.weights[heavy], counts * (total / draws) / everyone.caps[drawn])
        # Serving itself, a drawn point flatters a set by points/draws of them. Barred, it costs two.
        is_sparse = k > 0 and 3 * draws < len(stakes)
        is_proxy = (np.arange(len(taken)) >= len(heavy)) & is_sparse
        clients = Clients(as_items(everyone.points[taken]), weights, everyone.caps[taken])
        return cls(clients, is_proxy, draws, total, certain, top_sum(stakes, k * is_sparse))

    def least_cost(self, least_in_sample: float, bonuses: tuple[float, float] = (0, 0)) -> float:
        """The best set does not depend on the sample, and costs at least that much in it.

        How that splits between the certain and the drawn points is unknown, so the worst split counts.
        A set's cost is less its bonus, which lies between the two `bonuses`.
        """
        if not self.total:
            return least_in_sample

        def cost(share: float) -> float:
            return max(least_in_sample - self.total * share, -bonuses[1]) + self.total * lowest_mean(
                share, self.draws
            )

        low, high = (
            min(max(each / self.total, 0), 1)
            for each in (least_in_sample - self.certain + bonuses[0], least_in_sample + bonuses[1])
        )
        # The cost is convex in the share.
        while high - low > 1e-9:
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            low, high = (low, right) if cost(left) < cost(right) else (left, high)
        return cost(low) - 1e-9 * self.total - self.own


def _heaviest(stakes: Floats, draws: int) -> Items:
    """The points that would each take a draw or more, and so blur all the others."""
    count = min(draws // 2, len(stakes) - 1)
    top = np.argpartition(-stakes, count)
    leaders, rest = top[:count][np.argsort(-stakes[top[:count]])], stakes[top[count:]].sum()
    from_here = np.cumsum(stakes[leaders][::-1])[::-1] + rest
    return as_items(leaders[: np.argmin(np.append(stakes[leaders] * draws > from_here, False))])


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
