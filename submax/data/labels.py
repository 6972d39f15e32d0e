"""The user's own ids for the items 0..n-1."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from submax.errors import InputError, excerpt
from submax.support.arrays import Items, Matrix, Offsets, as_items


class Labels:
    """Integer ids are held as an ascending array or a range, and any others as a list."""

    of_input: "Labels | None" = None  # of all its rows, if some have been dropped
    omits_empty = False  # whether the input does not name the items that have nothing in it

    def __init__(self, ids: Offsets | Sequence[Hashable]) -> None:
        self.ids = ids

    @classmethod
    def counting(cls, n: int, first: int = 0) -> "Labels":
        return cls(np.arange(first, first + n, dtype=np.int64))

    @classmethod
    def distinct(cls, ids: Iterable[Hashable], what: str) -> "Labels":
        labels = cls([each.item() if isinstance(each, np.generic) else each for each in ids])
        if len(labels._positions) < len(labels):
            twice = next(each for at, each in enumerate(labels.ids) if labels._positions[each] != at)
            raise InputError(f"{what} holds the id {excerpt(twice)} twice. Give every item its own id.")
        return labels

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def counts_rows(self) -> bool:
        """Whether each id is the item's own number, and no array holds them."""
        return isinstance(self.ids, range) and self.ids == range(len(self))

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {each: at for at, each in enumerate(self.ids)}

    def take(self, items: Matrix) -> list[Any]:
        if isinstance(self.ids, np.ndarray):
            return list(self.ids[items].tolist())
        return [self.ids[item] for item in items.tolist()]

    def listed(self) -> list[Any]:
        return self.take(as_items(np.arange(len(self))))

    def places_of(self, subset: "Labels") -> Items:
        """Where its ids are among these."""
        if isinstance(self.ids, np.ndarray) and isinstance(subset.ids, np.ndarray):
            return as_items(self.ids.searchsorted(subset.ids))
        return self.find(subset.listed())

    def subset(self, items: Items) -> "Labels":
        if isinstance(self.ids, np.ndarray) and np.all(items[1:] > items[:-1]):
            return Labels(self.ids[items])
        return Labels(self.take(items))

    def after_dropping(self, kept: Items) -> "Labels":
        labels = self.subset(kept)
        labels.of_input = self.of_input or self
        return labels

    def was_dropped(self, wanted: Hashable) -> bool:
        whole = self.of_input
        return whole is not None and self.position(wanted) is None and whole.position(wanted) is not None

    def less_dropped(self, ids: Iterable[Hashable]) -> Iterable[Hashable]:
        whole = self.of_input
        if whole is None:
            return ids
        return [each for each in whole.take(whole.find(ids)) if self.position(each) is not None]

    def own_cells(self, cells: Matrix) -> Matrix:
        """Of these ids, if there is a cell for each row of the input."""
        whole = self.of_input
        return cells[whole.places_of(self)] if whole and cells.shape == (len(whole),) else cells

    def position(self, wanted: Hashable) -> int | None:
        if not isinstance(self.ids, np.ndarray | range):
            return self._positions.get(wanted) if isinstance(wanted, Hashable) else None
        if not isinstance(wanted, Real) or not abs(float(wanted)) < 2**62:
            return None
        whole = int(float(wanted))
        if isinstance(self.ids, range):
            return self.ids.index(whole) if whole == wanted and whole in self.ids else None
        at = int(self.ids.searchsorted(whole))
        return at if at < len(self.ids) and self.ids[at] == wanted else None

    def find(self, ids: Iterable[Hashable]) -> Items:
        """The items with these ids, in the order given and without repeats."""
        return as_items(self.positions(ids))

    def positions(self, ids: Iterable[Hashable]) -> list[int]:
        if isinstance(ids, str | bytes) or not isinstance(ids, Iterable) or getattr(ids, "ndim", 1) != 1:
            raise InputError(f"Expected a list of ids, not {excerpt(ids)}.")
        found: dict[int, None] = {}
        for wanted in ids:
            at = self.position(wanted)
            if isinstance(wanted, bool | np.bool_) and (
                at is None or type(self.take(as_items([at]))[0]) is not bool
            ):
                raise InputError(
                    "Expected ids, not True and False. Pass index[mask], or numpy.flatnonzero(mask)."
                )
            if at is None:
                raise InputError(self.unknown(wanted))
            found[at] = None
        return list(found)

    def unknown(self, wanted: Any) -> str:
        if self.was_dropped(wanted):
            return (
                f"The id {excerpt(wanted)} is that of a row that was left out. Mend the row, or omit the id."
            )
        examples = ", ".join(map(excerpt, self.take(as_items(range(min(3, len(self)))))))
        return f"The id {excerpt(wanted)} is not in the input. Use its own ids, such as {examples}."
