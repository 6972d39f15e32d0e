"""Noticing a feature whose unit makes all others count for nothing."""

import numpy as np

from submax.data.preparation.places import titles_of
from submax.data.rows import is_sparse
from submax.data.table import Table
from submax.errors import excerpt

LOOKED_AT = 2000  # rows
DOMINANT_SHARE = 0.99  # of the variance
METRICS_OF_DIFFERENCES = ("euclidean", "manhattan", "rbf")


def note_dominant_feature(table: Table) -> None:
    """Only columns with names are likely to have units of their own."""
    names = titles_of(table)
    if not names or len(names) < 3 or is_sparse(table.values):
        return
    some = np.array(table.values[:: len(table.labels) // LOOKED_AT + 1], float)
    variances = (some / (np.abs(some).max() or 1)).var(0)
    if np.count_nonzero(variances) > 1 and variances.max() > DOMINANT_SHARE * variances.sum():
        name = excerpt(names[int(variances.argmax())])
        table.report.note(
            f"column {name} has over {DOMINANT_SHARE:.0%} of the variance, so the others hardly count. "
            "If it is no measurement, leave it out. If the units differ, pass --standardize."
        )
