"""What a run found."""

import math
from dataclasses import dataclass, fields
from importlib import import_module
from itertools import accumulate, count
from typing import Any, NamedTuple

from submax.algorithms.spec import Guarantee
from submax.support.extras import require

SCHEMA = 1
SHOWN_ITEMS = 10
RANKING = ("rank", "id", "gain", "value")


class Proof(NamedTuple):
    bound: float | None = None  # on the net value
    kind: str | None = None  # "proven" or "statistical"
    queries: int = 0
    assumptions_hold: bool = True  # if not, no guarantee holds either
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Result:
    """What a run found. The attributes are the keys of the command's JSON.

    Attributes:
        objective: Its name.
        algorithm: Its name.
        n: How many items there are.
        k: The most that could be chosen.
        seed: Of the algorithm's randomness.
        parameters: The other settings, as needed to repeat the run.
        selected: The chosen ids, in the order chosen; after polish, by falling gain.
        gains: Each item's gain given those before it. None where a stopped function was not evaluated.
        titles: The chosen movies' titles, or None.
        value: Of the chosen set, worked out afresh from the formula.
        standard_error: Of a value that is an estimate, or None.
        unpolished_value: The value before polish, or None.
        upper_bound: No allowed set has a greater value. None without a bound.
        certified_ratio: The value over that bound.
        bound_kind: "proven", or "statistical" for 99.9% confidence.
        guarantee: The algorithm's worst case on this problem, or None: its ratio; its kind, which is
            "always", "in expectation" or "with probability"; that probability; and whether the steps are
            reconstructed.
        queries: The gains and values that the algorithm asked for.
        rounds: In how many batches it asked, each waiting for the one before.
        multilinear_calls: How often it asked about the multilinear extension.
        polish_queries: The gains that polish took.
        bound_queries: The gains that the bound took, also where it only guided polish.
        empty_value: Of the empty set.
        seconds: The time to "read" and to "solve", and the "total".
        stop_reason: "reached k", "nothing more fits", "no useful gain left", "algorithm ended", "optimal",
            "time limit", "reached target", "max evaluations", "cache failed" or "interrupted".
        input: How the input was understood: its format, sizes and columns.
        notices: Guesses and caveats that a user should see.
        evaluations: For your own function, the sets that were evaluated.
        cached_evaluations: For your own function, the sets that were found in the cache.
        round_sizes: For your own function, the evaluations in each batch.
        check_evaluations: For your own function, the recorded sets that were evaluated again, to check the
            cache. They are not among `evaluations`.
        assumes: For your own function, what the bound and the guarantee take on trust: "submodular", and
            "monotone" if it was declared so. Empty if every set was tried, or nothing is claimed.
        gap: The share by which the answer may miss the best: (loss − loss_bound) / loss, or 1 −
            certified_ratio, whichever is greater. With scores, upper_bound − value over the smaller of the
            loss and the bound; None if that exceeds 1.
        loss: For facility location, the total weighted distance to the nearest chosen item; on cosine, of
            1 − cos. For k-center, the largest distance.
        loss_bound: No allowed set has a smaller loss. None with scores.
        unpolished_loss: The loss before polish, or None.
        method: For facility location, how the set was found: on "all pairs", or on a "sample" or on
            "neighbors", perhaps with ", then swaps" on the whole table.
        served: For facility location, the weight of the rows nearest to each chosen item.
        judged_by: "loss" if the best set is the one of least loss. Else "value", as where there are scores.
        cost: Of the chosen set, where there are costs.
        group_counts: How many chosen items each group has, where there are groups.
        cost_bound: With a target: no allowed set of less cost, or of fewer items, reaches it.
        target_value: With a target: the value that it asks for.
        target_loss: With a target, where sets are judged by a loss: the loss that it asks for.
        reaches_target: With a target: whether the set has that value. Only a stopped run may miss it.
        trace: If it was asked for: the "round", "queries", "seconds" and "value" each time that the best
            set improved.
        passes: For shards, how often all of them were read.
        bytes_sent: For shards, the bytes of the tasks that went to a cluster, and of their results.
    """

    objective: str
    algorithm: str
    n: int
    k: int
    seed: int
    parameters: dict[str, Any]
    selected: list[Any]
    gains: list[float | None]
    titles: list[str] | None
    value: float
    standard_error: float | None
    unpolished_value: float | None
    upper_bound: float | None
    certified_ratio: float | None
    bound_kind: str | None
    guarantee: Guarantee | None
    queries: int
    rounds: int
    multilinear_calls: int
    polish_queries: int
    bound_queries: int
    empty_value: float
    seconds: dict[str, float]
    stop_reason: str
    input: dict[str, Any]
    notices: list[str]
    evaluations: int | None = None
    cached_evaluations: int | None = None
    round_sizes: list[int] | None = None
    check_evaluations: int | None = None
    assumes: list[str] | None = None
    gap: float | None = None
    loss: float | None = None
    loss_bound: float | None = None
    unpolished_loss: float | None = None
    method: str | None = None
    served: list[float] | None = None
    judged_by: str = "value"
    cost: float | None = None
    group_counts: dict[Any, int] | None = None
    cost_bound: float | None = None
    target_value: float | None = None
    reaches_target: bool | None = None
    passes: int | None = None
    bytes_sent: int | None = None
    target_loss: float | None = None
    trace: list[dict[str, float]] | None = None

    def values(self) -> list[float | None]:
        """The values of the first 0, 1, 2, ... items."""
        values: list[float | None] = [self.empty_value]
        for gain in self.gains:
            values.append(None if gain is None or values[-1] is None else values[-1] + gain)
        return [*values[:-1], self.value]

    def losses(self) -> list[float]:
        """The losses of the first 1, 2, ... items, or nothing unless the set is judged by its loss."""
        if self.loss is None or self.judged_by != "loss" or not self.selected:
            return []
        # From the end, since the first gain may dwarf them.
        return list(accumulate((gain or 0 for gain in self.gains[:0:-1]), initial=self.loss))[::-1]

    def falls(self) -> list[float | None]:
        """How much each item lowers the loss. None for the first, unless something given serves before it."""
        if not self.losses():
            return []
        has_given = self.empty_value > 1e-9 * self.value
        return [self.gains[0] if has_given else None, *self.gains[1:]]

    def ranking(self) -> list[tuple[int, Any, float | None, float | None]]:
        """Rank, id, gain and the value so far. None stands for what a stopped run did not evaluate."""
        return list(zip(count(1), self.selected, self.gains, self.values()[1:], strict=False))

    def to_frame(self) -> Any:
        """The `ranking` as a pandas DataFrame, with the loss so far where sets are judged by one."""
        frame = require("pandas", "pandas", "to_frame").DataFrame(self.ranking(), columns=RANKING)
        return frame.assign(loss=self.losses()) if self.losses() else frame

    def plot(self) -> Any:
        """The matplotlib figure of `--plot`, without a map."""
        # By name, since pictures are built on results.
        return import_module("submax.bench.plots").ranking_figure(self, f"{self.objective}, n = {self.n:,}")

    def _headline(self) -> str:
        figure = f"loss {self.loss:.6g}" if self.judged_by == "loss" else f"value {self.value:.6g}"
        gap = "" if self.gap is None else f", gap at most {math.ceil(self.gap * 1e4 - 1e-6) / 100:.2f}%"
        caveat = " (statistical)" * (self.bound_kind == "statistical" and self.gap is not None)
        return f"{self.objective}, {len(self.selected):,} of {self.n:,} items, {figure}{gap}{caveat}"

    def __repr__(self) -> str:
        more = ["..."] * (len(self.selected) > SHOWN_ITEMS)
        ids = ", ".join([*map(repr, self.selected[:SHOWN_ITEMS]), *more])
        return f"<Result: {self._headline()}: {ids}{'; see its notices' * bool(self.notices)}>"

    def _repr_html_(self) -> str:
        from html import escape

        rows = ["".join(f"<th>{name}</th>" for name in RANKING)]
        for rank, name, *figures in self.ranking()[:SHOWN_ITEMS]:
            cells = [
                str(rank),
                escape(str(name)),
                *("" if each is None else f"{each:.6g}" for each in figures),
            ]
            rows.append("".join(f"<td>{cell}</td>" for cell in cells))
        rows += [f'<td colspan="{len(RANKING)}">{escape(notice)}</td>' for notice in self.notices]
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        # The classes keep a notebook from reading an id with dollars as a formula.
        opening = '<table class="tex2jax_ignore mathjax_ignore">'
        return f"{opening}<caption>{escape(self._headline())}</caption>{body}</table>"

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        guarantee = self.guarantee and self.guarantee._asdict()
        return {
            "schema": SCHEMA,
            **{each.name: getattr(self, each.name) for each in fields(self)},
            "guarantee": guarantee,
        }


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run.

    Attributes:
        result: The best set so far.
        results: Of a `curve`: those of the smaller k, and that one.
    """

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
        self.results = [result]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,), vars(self)
