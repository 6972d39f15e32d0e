"""The allowed sets as rows that HiGHS can be trusted with."""

import numpy as np

from submax.constraints.allowed import Rows
from submax.support.arrays import Flags, Floats

MOST_BITS = 18  # of an entry, so that a whole unit is well beyond HiGHS's tolerances


def coarsened(rows: Rows) -> Rows:
    """With large costs rounded down to a coarser unit. All allowed sets still fit, and so may a few more."""
    _, bits = np.frexp(rows.matrix.max(axis=1, initial=0))
    if (bits <= MOST_BITS).all():
        return rows
    units = np.ldexp(1.0, np.maximum(bits - MOST_BITS, 0))
    return rows._replace(
        matrix=np.floor(rows.matrix / units[:, None]),
        least=np.where(units > 1, -np.inf, rows.least),
        most=np.floor(rows.most / units),
    )


def without_overspending(rows: Rows, chosen: Flags, costs: Floats) -> Rows:
    """The chosen items are over the budget. So are any as many from among them and the dearer ones."""
    paid = chosen & (costs > 0)
    barred = paid | (costs >= costs[chosen].max())
    return rows._replace(
        matrix=np.vstack([rows.matrix, barred]),
        least=np.append(rows.least, 0),
        most=np.append(rows.most, np.count_nonzero(paid) - 1),
    )
