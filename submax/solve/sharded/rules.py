"""Which sets are allowed, for any rows that a pass has brought."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.feasibility import too_few_in_group
from submax.constraints.spec import ConstraintSpec
from submax.data.labels import Labels
from submax.data.shards.row_block import NO_ROWS, RowBlock
from submax.errors import InputError, UsageError, excerpt
from submax.passes.groups import names_of, strata_of
from submax.passes.survey import Found
from submax.passes.top_rows import TopRows
from submax.solve.tasks import allowed_of
from submax.support.arrays import Floats, Offsets, as_items

FEWEST_REPRESENTATIVES = 8  # of a group, so that a search has some choice
USUAL_REPRESENTATIVES = 50  # at most, unless a quota needs more
UNLIMITED = 1 << 62  # the k of a run that only quotas limit


@dataclass(frozen=True, eq=False, repr=False)
class Rules:
    """Rows are named by their numbers. The `quotas` are known once a pass has counted the groups."""

    k: int
    included: Offsets
    excluded: Offsets
    given_members: Offsets = field(default_factory=NO_ROWS.copy)  # given, and in every set without counting
    quotas: Mapping[Hashable, tuple[int, int]] | None = None

    @property
    def barred(self) -> Offsets:
        return np.union1d(self.excluded, self.given_members)

    def after_survey(self, constraints: ConstraintSpec, found: Found) -> "Rules":
        """With a k that can be reached, and each group's least and most."""
        if constraints.groups is None:
            return replace(self, k=min(self.k, found.rows - found.barred))
        assert found.representatives is not None
        some = found.representatives.rows
        if None in found.sizes:
            bare = some.id_list()[group_names(some).index(None)]
            raise InputError(
                f"--groups gives the id {excerpt(bare)} no group. Give it one, or pass it to --exclude."
            )
        names = list(found.sizes)
        sizes = np.array(list(found.sizes.values()), np.int64)
        least, most = constraints.ranges(names, sizes, None if self.k == UNLIMITED else self.k, found.rows)
        for at in np.flatnonzero((least > 0) & (sizes == 0))[:1].tolist():
            raise UsageError(too_few_in_group(names[at], least[at], 0))
        k = min(self.k, int(np.minimum(most, sizes).sum()))
        quotas = {name: (int(low), int(high)) for name, low, high in zip(names, least, most, strict=True)}
        return replace(self, k=k if k >= least.sum() else self.k, quotas=quotas)

    def allowed(self, rows: RowBlock, unseen: Sequence[Hashable] = (), is_part: bool = False) -> Allowed:
        """Among these rows, which are in order, and further candidates from the `unseen` groups.

        A part of the input need not meet minimums for which it lacks the rows.
        """
        included, given_members = rows.places(self.included), rows.places(self.given_members)
        excluded = np.flatnonzero(rows.among(self.excluded))
        constraints = ConstraintSpec()
        if self.quotas is not None:
            names = np.fromiter([*group_names(rows), *unseen], object)
            names[np.concatenate([excluded, given_members])] = None
            sizes = Counter(names.tolist())
            quotas = {
                name: (min(least, sizes[name]) if is_part else least, most)
                for name, (least, most) in self.quotas.items()
                if name in sizes
            }
            constraints = ConstraintSpec(groups=names, quotas=quotas)
        labels = Labels.counting(len(rows) + len(unseen))
        return allowed_of(labels, self.k, included, excluded, as_items(given_members), True, constraints)

    def top_rows_per_group(self, wanted: int) -> int:
        """So many that all groups have about `wanted`, and hold an allowed set."""
        if self.quotas is None:
            return max(wanted, self.k)
        return max(
            wanted // len(self.quotas), FEWEST_REPRESENTATIVES, *(least for least, _ in self.quotas.values())
        )

    def left_out(self, best: TopRows) -> tuple[list[Hashable], Floats]:
        """For as many rows outside the top as a set could hold: the group, and a ceiling on the profit."""
        names = dict(zip(strata_of(best.rows).tolist(), group_names(best.rows), strict=True))
        strata, keys = best.cutoffs()
        full = [names[stratum] for stratum in strata.tolist()]
        counts = [self.k if self.quotas is None else min(self.quotas[name][1], self.k) for name in full]
        groups = [name for name, count in zip(full, counts, strict=True) for _ in range(count)]
        return groups, np.repeat(-keys, counts)

    def group_counts(self, rows: RowBlock) -> dict[Hashable, int] | None:
        counts = Counter(group_names(rows))
        return None if self.quotas is None else {name: counts[name] for name in self.quotas}


def group_names(rows: RowBlock) -> list[Hashable]:
    return [None] * len(rows) if rows.groups is None else names_of(rows.groups)


def representatives_for(constraints: ConstraintSpec, k: int) -> int:
    """How many rows of each group the first pass keeps, so that a sample meets every quota."""
    if constraints.groups is None:
        return 0
    named = list(constraints.quotas) if isinstance(constraints.quotas, Mapping) else []
    if isinstance(constraints.per_group, str):
        return FEWEST_REPRESENTATIVES
    least, most = constraints.ranges([*named, object()], np.zeros(len(named) + 1, np.int64), None, UNLIMITED)
    largest = int(most.max(initial=0, where=most < UNLIMITED))
    filling = largest if k == UNLIMITED else min(largest, k, USUAL_REPRESENTATIVES)
    return max(int(least.max()), filling, FEWEST_REPRESENTATIVES)
