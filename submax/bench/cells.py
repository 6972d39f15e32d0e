"""The mean and spread of a grid's repeats."""

from collections.abc import Iterable
from statistics import fmean, stdev
from typing import NamedTuple

from submax.bench.grid import Record

MEASURES = ("value", "relative", "queries", "rounds", "seconds")


class Spread(NamedTuple):
    mean: float
    deviation: float  # the sample standard deviation, 0 for one run


class Cell(NamedTuple):
    """One algorithm at one k. Only runs that finished are measured; `unfinished` holds the others."""

    algorithm: str
    k: int
    runs: int
    measures: dict[str, Spread]
    unfinished: list[Record]


def measured(record: Record, baseline_value: float | None) -> dict[str, float]:
    if record["status"] == "failed":
        return {}
    found = {name: record[name] for name in ("value", "queries", "rounds", "multilinear_calls")}
    found["seconds"] = record["seconds"]["solve"]
    if baseline_value:
        found["relative"] = record["value"] / baseline_value
    return found


def baseline_values(records: Iterable[Record], baseline: str) -> dict[int, float]:
    """The baseline's mean value at each k where it finished."""
    values: dict[int, list[float]] = {}
    for record in records:
        if record["algorithm"] == baseline and record["status"] == "done":
            values.setdefault(record["k"], []).append(record["value"])
    return {k: fmean(each) for k, each in values.items()}


def cells(records: list[Record], baseline: str) -> list[Cell]:
    references = baseline_values(records, baseline)
    groups: dict[tuple[str, int], list[Record]] = {}
    for record in records:
        groups.setdefault((record["algorithm"], record["k"]), []).append(record)
    found = []
    for (algorithm, k), group in groups.items():
        done = [measured(record, references.get(k)) for record in group if record["status"] == "done"]
        columns = {name: [each[name] for each in done] for name in (done[0] if done else ())}
        spreads = {
            name: Spread(fmean(each), stdev(each) if len(each) > 1 else 0) for name, each in columns.items()
        }
        unfinished = [record for record in group if record["status"] != "done"]
        found.append(Cell(algorithm, k, len(group), spreads, unfinished))
    return found
