"""The course of a run, for a trace."""

from collections.abc import Sequence
from typing import NamedTuple


class Moment(NamedTuple):
    """After so many rounds and queries, a set of this value was at hand. Minus infinity if none was seen."""

    rounds: int
    queries: int
    time: float
    value: float


def side_by_side(histories: Sequence[Sequence[Moment]], rounds: int, queries: int) -> list[Moment]:
    """Of branches that begin together after these rounds and queries, and take each round together."""
    events = sorted((moment, branch) for branch, history in enumerate(histories) for moment in history)
    asked = [0] * len(histories)
    merged: list[Moment] = []
    for moment, branch in events:
        queries += moment.queries - asked[branch]
        asked[branch] = moment.queries
        value, time = moment.value, moment.time
        if merged and merged[-1].rounds == rounds + moment.rounds:
            last = merged.pop()
            value, time = max(value, last.value), max(time, last.time)
        merged.append(Moment(rounds + moment.rounds, queries, time, value))
    return merged
