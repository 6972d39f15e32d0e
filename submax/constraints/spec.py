"""Costs, a budget and quotas as a user states them, and their checking."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from submax.constraints.limits import Limits, in_units
from submax.data.by_id import cells_by_id, group_name, is_no_label, numbers_by_id, source_of
from submax.data.labels import Labels
from submax.errors import InputError, UsageError, excerpt, unknown_name
from submax.support.arrays import Items, Offsets, as_items
from submax.support.validation import number_in, whole_number

PROPORTIONAL = "proportional"


class ConstraintSpec(NamedTuple):
    """`maximize` explains each part."""

    costs: Any = None
    budget: float | None = None
    groups: Any = None
    per_group: int | tuple[int, int | None] | str | None = None
    quotas: Mapping[Any, Any] | None = None

    @property
    def is_empty(self) -> bool:
        return all(part is None for part in self)

    @property
    def has_quotas(self) -> bool:
        return self.per_group is not None or self.quotas is not None

    def column_names(self) -> dict[str, str]:
        """The costs and groups that are still to be read from a table."""
        return {role: name for role in ("costs", "groups") if isinstance(name := getattr(self, role), str)}

    def parameters(self) -> dict[str, Any]:
        """For a result."""
        found = {
            "costs": None if self.costs is None else source_of(self.costs),
            "budget": None if self.budget is None else float(self.budget),
            "groups": None if self.groups is None else source_of(self.groups),
            "per_group": _plain(self.per_group),
            "quotas": self.quotas and {_plain(name): _plain(quota) for name, quota in self.quotas.items()},
        }
        return {name: value for name, value in found.items() if value is not None}

    def limits(self, labels: Labels, k: int | None, choosable: Items, given: Items) -> Limits:
        """Given items cost nothing. They are in a last group without a name, as are unlabelled ones."""
        if self.budget is not None and self.costs is None:
            raise UsageError("--budget needs each item's cost. Pass --costs.")
        if self.has_quotas and self.groups is None:
            raise UsageError("A quota needs each item's group. Pass --groups.")
        n = len(labels)
        limits = Limits.none(n)
        if self.costs is not None:
            costs = numbers_by_id(self.costs, labels, "--costs")
            costs[given] = 0
            budget = math.inf if self.budget is None else number_in("--budget", self.budget, 0, np.inf, "[)")
            whole, units, unit, is_decimal = in_units(costs, budget)
            limits = limits._replace(
                costs=whole, budget=units, unit=unit, original_costs=costs, is_decimal=is_decimal
            )
        if self.groups is not None:
            names, groups = _numbered(cells_by_id(self.groups, labels, "--groups").tolist())
            groups[given] = len(names)
            for bare in labels.take(choosable[groups[choosable] == len(names)][:1]):
                raise InputError(
                    f"--groups gives the id {excerpt(bare)} no group. Give it one, or pass it to --exclude."
                )
            least, most = self.ranges(names, np.bincount(groups[choosable], minlength=len(names)), k, n)
            least, most = np.append(least, 0), np.append(most, n)
            limits = limits._replace(groups=groups, least=least, most=most, names=names)
        return limits

    def ranges(self, names: list[Hashable], sizes: Offsets, k: int | None, n: int) -> tuple[Offsets, Offsets]:
        """The least and the most from each group."""
        least, most = np.zeros(len(names), np.int64), np.full(len(names), n)
        if isinstance(self.per_group, str) and self.per_group == PROPORTIONAL:
            if k is None or self.quotas is not None:
                raise UsageError("--per-group proportional shares out k. Pass -k, and no --quotas.")
            least[:] = most[:] = _shared_out(min(k, int(sizes.sum())), sizes)
        elif self.per_group is not None:
            least[:], most[:] = _range_of("--per-group", self.per_group, n)
        if self.quotas is None:
            return least, most
        if not isinstance(self.quotas, Mapping):
            raise UsageError(f"--quotas must map each group to (least, most), not {excerpt(self.quotas)}.")
        # A file has only text, where a column may have had numbers.
        places: dict[Hashable, int] = {str(name): at for at, name in enumerate(names)}
        places.update({name: at for at, name in enumerate(names)})
        for name, quota in self.quotas.items():
            if (at := places.get(name, places.get(str(name)))) is None:
                raise unknown_name("group", str(name), [str(each) for each in names])
            least[at], most[at] = _range_of(f"The quota of {excerpt(name)}", quota, n)
        return least, most


def _plain(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _numbered(cells: list[Any]) -> tuple[list[Hashable], Items]:
    """The groups as they first appear, and each cell's. A missing label gets the number after the last."""
    try:
        names = {group_name(cell): None for cell in dict.fromkeys(cells) if not is_no_label(cell)}
    except TypeError:
        raise InputError("--groups has a list where one label belongs. Give each id one group.") from None
    places = {name: at for at, name in enumerate(names)}
    return list(names), as_items(np.array([places.get(cell, len(names)) for cell in cells], np.int32))


def _range_of(name: str, quota: Any, n: int) -> tuple[int, int]:
    least, most = quota if isinstance(quota, tuple | list) and len(quota) == 2 else (0, quota)
    least = 0 if least is None else whole_number(name, least)
    most = max(n, least) if most is None else whole_number(name, most)
    if least > most:
        raise UsageError(f"{name} asks for at least {least:,} and at most {most:,}. Put the smaller first.")
    return min(least, 2**62), min(most, 2**62)


def _shared_out(k: int, sizes: Offsets) -> Offsets:
    """Each group's share rounded down. The places left go to the largest remainders."""
    shares, remainders = np.divmod(k * sizes, max(int(sizes.sum()), 1))
    shares[np.argsort(-remainders, kind="stable")[: k - shares.sum()]] += 1
    return np.asarray(shares)
