"""What stands for an objective whose input is in shards."""

import inspect
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from submax.bounds.relaxation import Relaxation
from submax.data.assignment import Assignment
from submax.data.labels import Labels
from submax.data.shards.base import Shards
from submax.data.shards.row_block import RowBlock
from submax.errors import flag
from submax.kernels.states.state import State
from submax.objectives.base import Objective
from submax.objectives.extras import take_given
from submax.objectives.protocols import Assigns, InShards, assigner
from submax.passes.runner import Runner
from submax.passes.scan import Scan
from submax.support.arrays import Floats, Items, as_items
from submax.support.cores import allowed
from submax.support.memory import allowance

DEFAULT_MEMORY = 1e9  # more would not make a pass quicker
LIBRARY_BYTES = 2.5e8  # Python, NumPy, and Arrow or Dask
BLOCK_ENTRIES = (1 << 14, 1 << 21)  # the least and the most
BYTES_A_BLOCK_ENTRY = 40  # with the copies that a pass makes


class Valued(NamedTuple):
    """A set, with what the whole input says of it."""

    rows: RowBlock
    net_value: float
    gains: Floats
    empty_net_value: float
    served: Floats | None = None

    @classmethod
    def of(cls, objective: Objective, rows: RowBlock, chosen: Items, given_members: Items) -> "Valued":
        """Where the `objective` on these rows is enough to tell. `given_members` count in the value."""
        items = as_items(np.concatenate([given_members, chosen]))
        gains = objective.gains_in_order(items)[len(given_members) :]
        return cls(rows[chosen], objective.evaluate(items), gains, objective.evaluate(given_members))


class Scorer(Protocol):
    """Under some prices, no set is worth more than `constant` and its rows' scores."""

    constant: float

    def __call__(self, rows: RowBlock) -> Floats: ...


class Portable(Protocol):
    """An objective whose value of a set depends on the set's rows alone. Workers get a copy."""

    def on(self, rows: RowBlock) -> Objective: ...

    def relaxation(self, rows: RowBlock, good: Items) -> Relaxation: ...

    def scorer(self, rows: RowBlock, multipliers: Floats) -> Scorer:
        """For any rows, from the multipliers of the relaxation on these."""


class Sharded(Objective, InShards, Assigns):
    """Passes over the shards do what they can. For anything else the input is `held`, if it fits."""

    streamed: ClassVar[tuple[str, ...]] = ("memory",)  # the keywords that passes honour

    def __init__(self, kind: Any, shards: Shards, keywords: Mapping[str, Any]) -> None:
        parameters = inspect.signature(kind.__init__).parameters
        inspect.signature(kind.__init__).bind(None, shards, **keywords)
        super().__init__(shards.labels, shards.report.copy())
        self.kind, self.name, self.shards = kind, kind.name, shards
        self.keywords = {
            name: each for name, each in keywords.items() if each is not parameters[name].default
        }
        if (given := self.keywords.pop("given", None)) is not None:
            take_given(self, self.labels.find(given))
        memory = self.keywords.get("memory")
        self.memory = min(allowance(None), DEFAULT_MEMORY) if memory is None else allowance(memory)
        self.working_memory = max(self.memory - LIBRARY_BYTES, self.memory / 4)
        self.block_entries = int(np.clip(self.working_memory / 5 / BYTES_A_BLOCK_ENTRY, *BLOCK_ENTRIES))
        self._held: dict[bytes, Objective] = {}

    def obstacle(self) -> str | None:
        """What was asked for that needs the whole input at once."""
        return next((flag(name) for name in self.keywords if name not in self.streamed), None)

    @property
    @abstractmethod
    def is_small(self) -> bool:
        """Whether to hold it in any case, for the better answer that this allows."""

    def is_better_held(self, k: int) -> bool:
        """The same, for a set of this size."""
        return self.is_small

    def held(self, purpose: str = "This") -> Objective:
        if (key := self.given.tobytes()) not in self._held:
            memory = None if self.keywords.get("memory") is None else self.memory
            data = self.shards.gathered(memory, self.obstacle() or purpose)
            self._held[key] = self.kind(data, **self.keywords, given=self.labels.take(self.given) or None)
        whole = self._held[key]
        # The command line adds the names of its files, and their notices.
        whole.parameters.update(self.parameters)
        whole.report.notices += [each for each in self.report.notices if each not in whole.report.notices]
        return whole

    @contextmanager
    def runner(self, scheduler: Any = None) -> Iterator[Runner]:
        """`scheduler` is a Dask scheduler's address or a Client. A Dask array goes to Dask's present one."""
        width = int(np.clip(self.working_memory / 2 / BYTES_A_BLOCK_ENTRY / self.block_entries, 1, allowed()))
        with ExitStack() as stack:
            if scheduler is not None or self.shards.pieces[0].is_delayed:
                from submax.support.cluster import connected, present_client

                scheduler = scheduler or self.shards.pieces[0].client or present_client()
                scheduler = scheduler and stack.enter_context(connected(scheduler))
            yield Runner(scheduler, width)

    @abstractmethod
    def scan(self, runner: Runner) -> Scan:
        """Over the input as it is stored."""

    def state(self) -> State:
        return self.held().state()

    def evaluate(self, items: Items) -> float:
        return self.held().evaluate(items)

    def valued(self, ids: Iterable[Hashable]) -> Valued | None:
        """By passes. None if the input is to be held instead."""
        return None

    def __call__(self, ids: Iterable[Hashable]) -> float:
        ids = ids if isinstance(ids, str) or not isinstance(ids, Iterator) else list(ids)
        found = self.valued(ids)
        return self.held()(ids) if found is None else max(self.offset + found.net_value, 0.0)

    def assign(self, ids: Iterable[Hashable]) -> Assignment:
        parts = list(self.assignments(ids))
        return Assignment(
            [each for part in parts for each in part.ids],
            [each for part in parts for each in part.chosen],
            np.concatenate([part.distances for part in parts]),
        )

    def served_labels(self) -> Labels:
        return assigner(self.held()).served_labels() if self.obstacle() else self.labels

    def assignments(self, ids: Iterable[Hashable], scheduler: Any = None) -> Iterator[Assignment]:
        return assigner(self.held()).assignments(ids)

    def __repr__(self) -> str:
        return f"<{self.kind.__name__} on {self.shards!r}>"
