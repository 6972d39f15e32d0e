"""The user's own function."""

import inspect
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from copy import copy
from functools import cached_property, partial
from itertools import accumulate
from typing import Any

import numpy as np

from submax.constraints.task import Numerics
from submax.data.labels import Labels
from submax.data.report import Report
from submax.data.table import Table
from submax.errors import InputError, excerpt
from submax.families.base import Family, GenericFamily
from submax.functions.caller import Caller
from submax.functions.evaluator import Adjustment, Evaluator
from submax.functions.importing import Origin, file_of
from submax.functions.input_argument import input_argument, wanted_input
from submax.functions.state import FunctionState
from submax.kernels.states.state import State
from submax.objectives.base import Objective
from submax.objectives.extras import SCORE_OPTIONS, less_given, take_extras
from submax.objectives.protocols import Assumes, HasInputRows, UserDefined, no_input_rows
from submax.oracle.monitor import Stopped
from submax.support.arrays import Floats, Items, Offsets, as_items
from submax.support.validation import whole_number


class SetFunction(Objective, UserDefined, Assumes, HasInputRows):
    """Your own function. It is taken to be submodular, which `submax.check` tests.

    Args:
        function: Takes a list of items and returns a number. A class is taken as `state`.
        items: Their ids, or how many there are. If the function has a parameter `graph` or `table`, that
            input, whose nodes or rows are the items.
        submodular: If False, no old gain is trusted, and no bound or guarantee is claimed.
        monotone: Whether adding an item never lowers the value. The guarantee and the bound rely on it.
        batch: True if `function` takes a list of sets and returns a number for each; or such a function.
        state: Makes an incremental state of the empty set, which is used in place of `function`. It has
            `add(item)` and `value()`, and perhaps `gain(item)` and `copy()`.
        version: Names the function to a cache, in place of a digest of its source.
        given: Ids that you have already. They count in every value, but not towards k.
        scores: What each chosen item adds besides: an array in the items' order, or a dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
    """

    name = "function"
    summary = "your own function"
    reads = "items"
    options = ("monotone", "submodular", "batch", *SCORE_OPTIONS)
    numerics = Numerics(precision=1e-10)
    query_cost = 3000
    adjustment: Adjustment | None = None
    _table: Table | None = None  # that the function takes; a pickle leaves it out

    def __init__(
        self,
        function: Callable[..., Any] | None,
        items: Any,
        *,
        submodular: bool = True,
        monotone: bool = False,
        batch: bool | Callable[..., Any] = False,
        state: Callable[[], Any] | None = None,
        version: str | None = None,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        form = "state" if state or inspect.isclass(function) else "batch" if batch else "plain"
        function = state or (batch if callable(batch) else function)
        if not callable(function):
            raise InputError(f"Expected a function of a list of items, not {excerpt(function)}.")
        self.name = getattr(function, "__name__", "function")
        if kind := wanted_input(function, form == "state"):
            data, labels, report, self._table = input_argument(kind, items)
            function = partial(function, **{kind: data})
        else:
            labels, report = _labels_of(items), Report({"format": "items"})
        super().__init__(labels, report, monotone=bool(monotone), **({"batch": True} if batch else {}))
        self.parameters.update({} if submodular else {"submodular": False})
        self.submodular = bool(submodular)
        self.report.facts["items"] = self.n
        self.monotone = bool(monotone)
        self.version = version
        self.function, self.form = function, form
        self.origin: Origin | None = None
        take_extras(self, given, scores, score_weight)

    def adjusted(self, factor: float, linear: Floats) -> Objective:
        twin = copy(self)
        linear = less_given(self, linear)
        twin.adjustment = Adjustment(factor, linear)
        twin.bonus = None
        twin.may_be_negative = bool(linear.min(initial=0) < 0)
        twin.monotone = self.monotone and not twin.may_be_negative
        return twin

    @property
    def file(self) -> str | None:
        """Where the user's own lines are."""
        return file_of(self.function, self.origin)

    @property
    def assumes(self) -> list[str]:
        if not self.submodular:
            return []
        return ["submodular", "monotone"] if self.monotone else ["submodular"]

    def input_rows(self, ids: Iterable[Hashable]) -> bytes:
        positions = self.input_positions(ids)
        if self._table is None or self._table.extract is None or positions is None:
            raise no_input_rows()
        return self._table.extract(positions)

    def input_positions(self, ids: Iterable[Hashable]) -> Offsets | None:
        return None if self._table is None else self._table.input_positions(ids)

    def input_table(self, served: bool) -> Table | None:
        return self._table

    def caller(self) -> Caller:
        return Caller(self.function, self.form, self.labels.take(as_items(range(self.n))), self.file)

    @cached_property
    def evaluator(self) -> Evaluator:
        """Outside a run, values are worked out inline."""
        return Evaluator(self.caller(), self.name, adjustment=self.adjustment)

    def evaluated_by(self, evaluator: Evaluator) -> "SetFunction":
        twin = copy(self)
        twin.evaluator = evaluator
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {name: each for name, each in vars(self).items() if name not in ("evaluator", "_table")}

    @property
    def entries(self) -> float:
        return 20 * self.n

    @property
    def family(self) -> Family:
        return GenericFamily(self.state, self.query_cost, move_work=10_000)

    def state(self) -> State:
        return FunctionState(self.evaluator)

    def evaluate(self, items: Items) -> float:
        return float(self.evaluator.values(self.evaluator.requests([tuple(items.tolist())]))[0])

    def gains_in_order(self, items: Items) -> Floats:
        return self.gains_after(items[:0], items)

    def gains_after(self, base: Items, items: Items) -> Floats:
        """NaN where a run that was stopped has not paid for the two values."""
        state = self.state()
        evaluator = self.evaluator
        state.extend(base)
        with suppress(Stopped):
            return state.sequence_gains(items)
        hashes = (evaluator.hashes[item] for item in items.tolist())
        keys = accumulate(hashes, initial=evaluator.key_of(base.tolist()))
        return np.diff([self.evaluator.known.get(key, np.nan) for key in keys])


def _labels_of(items: Iterable[Hashable] | Labels | int) -> Labels:
    if isinstance(items, Labels):
        return items
    if isinstance(items, str):
        raise InputError(f"Expected a list of items, not {excerpt(items)}.")
    if not isinstance(items, Iterable):
        return Labels.counting(whole_number("The number of items", items))
    try:
        # A set has no order of its own, and a seed must repeat.
        return Labels.distinct(
            sorted(items, key=repr) if isinstance(items, set | frozenset) else items, "The list of items"
        )
    except TypeError as error:
        raise InputError(f"Items must be hashable, as numbers, text and tuples are: {error}.") from None
