"""What only some objectives can do. A class derives from those that it can, and `Objective.offers` asks."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from submax.constraints.allowed import Allowed
from submax.constraints.spec import ConstraintSpec
from submax.data.assignment import Assignment
from submax.data.labels import Labels
from submax.data.table import Table
from submax.errors import UsageError
from submax.objectives.base import Objective
from submax.support.arrays import Floats, Items, Offsets

FEWEST_EVALUATIONS = 3  # of a user's function, that a run may need for any answer


class HasLoss(ABC):
    """Users think in a loss, such as the total distance."""

    @property
    @abstractmethod
    def has_loss(self) -> bool:
        """Whether minus the net value is that loss, so that the best set is the one of least loss."""


class Assigns(ABC):
    """Each row of a table is served by one of the chosen items."""

    @abstractmethod
    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        """For each served row, the nearest of the items with these ids and of the given ones."""

    def assignments(self, ids: Iterable[Hashable], scheduler: Any = None) -> Iterator[Assignment]:
        """The same a part at a time. For shards, a Dask cluster can work them out."""
        return iter([self.assign(ids)])

    @abstractmethod
    def served_labels(self) -> Labels:
        """The ids of the served rows."""

    def served(self, items: Items) -> list[float] | None:
        """For each item, the weight of the rows that are nearest to it."""
        return None

    def places(self) -> tuple[Floats, Floats] | None:
        """The x and y of the served rows, and of the items, if they lie on a map or in a plane."""
        return None

    def row_weights(self) -> Floats | None:
        """How much each of those rows counts, if not all alike."""
        return None


class Surrogate(NamedTuple):
    """A cheaper or sampled objective for algorithms to work on. Its item i is the ascending `items[i]`."""

    objective: Objective
    items: Items
    starts_only: bool = False  # polish and the bound then go on with the objective itself
    is_faithful: bool = False  # it differs only where no good set would notice
    method: str | None = None  # for the result
    notices: tuple[str, ...] = ()
    is_dear_to_leave: bool = False  # a value of the objective itself takes so long that one must do
    share: float = 1.0  # about what share of the whole objective's gains it has


class HasSurrogate(ABC):
    can_scan = True  # whether asking the objective itself for every item's gain is affordable
    plain_method: str | None = None  # for the result of a run without a surrogate

    @abstractmethod
    def surrogate(self, allowed: Allowed, auto_seconds: float | None = None) -> Surrogate | None:
        """`auto_seconds` is the time that there is, if the user has named no algorithm and polish follows."""


class FoldsGiven(ABC):
    """It can take the given items into its formula, and they are then merely no candidates."""

    @abstractmethod
    def fold_given(self) -> None:
        """Called during construction, once `given` is set."""


class Bottleneck(ABC):  # noqa: B024
    """One distance decides its value. It has stages of its own, and cannot be a term of a sum."""

    radius: float | None = None  # which takes the place of k


class HasBaseline(ABC):
    """What the user has already is a part of its formula."""

    @abstractmethod
    def without_baseline(self) -> Objective | None:
        """The same with nothing given, if anything is. `--fill` asks it which items are useful next."""


class Covers(ABC):
    @abstractmethod
    def uncovered(self, items: Items) -> tuple[float, float]:
        """The weight that these items leave uncovered, and the weight of all that there is to cover."""


class Estimated(ABC):
    """Its values come from a sample."""

    hides_error = False  # the error is unknown, so that nothing can be claimed

    @abstractmethod
    def standard_error(self, value: float) -> float | None:
        """Of a set that has this value."""

    def error_of(self, items: Items, value: float) -> float | None:
        """The same where the set is at hand, and may tell the size of its sample."""
        return self.standard_error(value)

    def for_sums(self) -> Self:
        """The same with one sample for all values, as it must be beside other terms or scores."""
        return self


class Advises(ABC):  # noqa: B024
    """It knows what a run will cost, or what is odd about an answer."""

    def check_size(self, k: int) -> None:  # noqa: B027
        """Refuse at once a k that would not fit in memory."""

    def forecast(self, is_auto: bool, k: int) -> str | None:
        """A notice of how long a run will take, if that is long, and what is quicker."""
        return None

    def notices_on(self, items: Items) -> list[str]:
        return []


class HasInputRows(ABC):
    @abstractmethod
    def input_rows(self, ids: Iterable[Hashable]) -> bytes:
        """A file like the one that was read, with its header and these rows as they stood."""

    def input_positions(self, ids: Iterable[Hashable]) -> Offsets | None:
        """Of these rows in the input, counting any that were dropped. None if the input is no table."""
        return None

    def input_table(self, served: bool) -> Table | None:
        """With all its columns, and any rows that were dropped: that of the items, or of the served rows."""
        return None


class Assumes(ABC):
    @property
    @abstractmethod
    def assumes(self) -> list[str]:
        """What its bound takes on trust."""


class HasColumns(ABC):
    """A run may name a column of its items' table, as their costs or groups."""

    @abstractmethod
    def has_column(self, name: str) -> bool: ...

    @abstractmethod
    def take_columns(self, names: Mapping[str, str]) -> tuple[Objective, dict[str, Any]]:
        """The objective in which the column named for each role is no feature, and those columns."""


class UserDefined(ABC):
    """A user's function. Its gains are never asked for beyond those that an algorithm needs."""

    @abstractmethod
    def adjusted(self, factor: float, linear: Floats) -> Objective:
        """`factor` times the function, plus the sum of `linear` over the set. It keeps its workers."""

    @abstractmethod
    def gains_after(self, base: Items, items: Items) -> Floats:
        """As `gains_in_order`, without evaluating any part of `base`."""


class InShards(ABC):
    """Its input is read a block at a time."""

    @abstractmethod
    def held(self, purpose: str = "This") -> Objective:
        """The same with its whole input in memory. `purpose` is what needs that, for a message."""


def has_loss(objective: Objective) -> bool:
    found = objective.offers(HasLoss)
    return found is not None and found.has_loss


def can_scan(objective: Objective) -> bool:
    found = objective.offers(HasSurrogate)
    return found is None or found.can_scan


def surrogate_of(
    objective: Objective, allowed: Allowed, auto_seconds: float | None = None
) -> Surrogate | None:
    found = objective.offers(HasSurrogate)
    return found.surrogate(allowed, auto_seconds) if found else None


def without_baseline(objective: Objective) -> Objective | None:
    found = objective.offers(HasBaseline)
    return found.without_baseline() if found else None


def is_estimate(objective: Objective) -> bool:
    found = objective.offers(Estimated)
    return found is not None and not found.hides_error


def hides_estimate(objective: Objective) -> bool:
    found = objective.offers(Estimated)
    return found is not None and found.hides_error


def error_of(objective: Objective, items: Items, value: float) -> float | None:
    found = objective.offers(Estimated)
    return found.error_of(items, value) if found else None


def served(objective: Objective, items: Items) -> list[float] | None:
    found = objective.offers(Assigns)
    return found.served(items) if found else None


def plain_method(objective: Objective) -> str | None:
    found = objective.offers(HasSurrogate)
    return found.plain_method if found else None


def is_cheap(objective: Objective) -> bool:
    return objective.offers(UserDefined) is None


def has_bounds(objective: Objective) -> bool:
    """Of a user's function that is not submodular, nothing can be said."""
    return objective.submodular or is_cheap(objective)


def monotone_word(objective: Objective) -> str:
    """For messages. A user's function is only known to be what the user says."""
    return "monotone" if is_cheap(objective) else "declared --monotone"


def advice(objective: Objective) -> Advises:
    return objective.offers(Advises) or Advises()


def held(objective: Objective, purpose: str = "This") -> Objective:
    return objective.held(purpose) if isinstance(objective, InShards) else objective


def assigner(objective: Objective) -> Assigns:
    if (found := objective.offers(Assigns)) is None:
        raise UsageError(
            f"--assignments is for objectives that serve rows, not {objective.name}. Leave it out."
        )
    return found


def input_rows(objective: Objective, ids: Iterable[Hashable]) -> bytes:
    if (found := objective.offers(HasInputRows)) is None:
        raise no_input_rows()
    return found.input_rows(ids)


def input_positions(objective: Objective, ids: Iterable[Hashable]) -> Offsets:
    """Where the items are no rows, as in a graph, ids that are whole numbers stand for themselves."""
    found = objective.offers(HasInputRows)
    if found is not None and (positions := found.input_positions(ids)) is not None:
        return positions
    labels = objective.labels
    if not (isinstance(labels.ids, np.ndarray | range) or all(type(each) is int for each in labels.ids)):
        raise UsageError("A .npy file holds positions, and these items only have names. Use --ids instead.")
    return np.array(list(ids), np.int64)


def take_columns(objective: Objective, spec: ConstraintSpec) -> tuple[Objective, ConstraintSpec]:
    """With the columns in place of their names."""
    if (names := spec.column_names()) and (found := objective.offers(HasColumns)):
        objective, columns = found.take_columns(names)
        spec = spec._replace(**columns)
    return objective, spec


def no_input_rows() -> UsageError:
    return UsageError("--rows needs a table file whose rows are the items. Use --ids instead.")
