"""Which points a bound on facility location looks at: all of them, or a sample that stands for them."""

from typing import NamedTuple

import numpy as np

from submax.bounds.confidence import lowest_mean
from submax.similarity.near import Clients
from submax.support.arrays import Floats, as_items, top_sum

CAP_SPREADS = 3


class Sample(NamedTuple):
    """`draws` points, each with a chance in proportion to its cap.

    A drawn point's capped cost is then a share of its cap, and lies in [0, 1] however heavy the tails are.
    The mean share, times the `total` of all caps, estimates the capped cost of any one set.
    """

    clients: Clients
    draws: int
    total: float
    own: float  # the most that a set's members save at their own points, which the sample leaves out

    @classmethod
    def of(cls, everyone: Clients, draws: int, members: int, random: np.random.Generator) -> "Sample":
        """With `members` above 0 no point serves itself, or the sample's best set would be its own points."""
        stakes = everyone.weights * everyone.caps
        ends = np.cumsum(stakes)
        total = float(ends[-1])
        drawn, counts = np.unique(
            np.searchsorted(ends, total * random.random(draws), "right"), return_counts=True
        )
        caps = everyone.caps[drawn]
        clients = Clients(as_items(everyone.points[drawn]), counts * (total / draws) / caps, caps)
        return cls(clients, draws, total, top_sum(stakes, members))

    def least_cost(self, least_in_sample: float) -> float:
        """The best set does not depend on the sample, and costs at least that much in it."""
        return self.total * lowest_mean(least_in_sample / self.total, self.draws) - self.own


def close_caps(costs: Floats) -> Floats:
    """From each point's two nearest members. The lower the caps, the less a sample's shares vary."""
    nearest = costs[:, 0]
    some = nearest[:: len(nearest) // 10_000 + 1]
    lower, middle, upper = np.quantile(some, [0.16, 0.5, 0.84])
    spread = max((upper - lower) / 2, middle / 50) or float(nearest.mean())
    # Far out, the costs of neighbouring members differ by more.
    margins = CAP_SPREADS * spread * np.maximum(nearest / (upper or spread), 1)
    caps: Floats = np.minimum(costs[:, 1], nearest + margins)
    return caps
