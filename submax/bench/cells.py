"""The mean and spread of a grid's repeats."""

import math
import os
from collections.abc import Iterable, Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

from submax.bench.grid import Record
from submax.bench.results import problem_of, variant_of
from submax.errors import unknown_name

# The name of each measure of quality when it is divided by the baseline's.
RELATIVES = {"value": "relative", "loss": "relative_loss"}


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
    by_loss: bool
    problem: str = ""  # the input's name, with whatever else tells it from the others
    jobs: int | None = None
    traces: Sequence[list[dict[str, float]]] = ()


References = dict[tuple[Any, ...], float]


def measured(record: Record, references: References) -> dict[str, float]:
    """A run's figures. Its queries include those of polish, without which it would not have its value."""
    if record["status"] == "failed":
        return {}
    found = {name: record[name] for name in ("value", "rounds", "multilinear_calls", "polish_queries")}
    found["queries"] = record["queries"] + record["polish_queries"]
    found["bound_queries"] = record.get("bound_queries", 0)
    found["seconds"] = record["seconds"]["solve"]
    if record.get("loss") is not None:
        found["loss"] = record["loss"]
    for name, relative in RELATIVES.items():
        reference = references.get((name, problem_of(record), record["k"]))
        if name in found and reference and math.isfinite(reference):
            found[relative] = found[name] / reference
    return found


def baseline_means(records: Iterable[Record], baseline: str) -> References:
    """The baseline's mean value, and mean loss, at each k where it finished."""
    figures: dict[tuple[Any, ...], list[float]] = {}
    for record in records:
        if variant_of(record) == baseline and record["status"] == "done":
            for name in RELATIVES:
                if record.get(name) is not None:
                    figures.setdefault((name, problem_of(record), record["k"]), []).append(record[name])
    return {key: fmean(each) for key, each in figures.items()}


def quality_of(cells: Iterable[Cell]) -> str:
    """The measure to judge by: the loss where the value is only an offset less that."""
    return "loss" if any(cell.by_loss and "loss" in cell.measures for cell in cells) else "value"


def spread_of(figures: list[float]) -> Spread:
    mean = fmean(figures)
    return Spread(mean, stdev(figures) if len(figures) > 1 and math.isfinite(mean) else 0)


def problem_names(records: Iterable[Record]) -> dict[tuple[str, str, str], str]:
    """The shortest names that tell the problems apart."""
    problems = list(dict.fromkeys(map(problem_of, records)))
    files, objectives, flags = (set(each) for each in zip(*problems, strict=True))
    is_short = len({os.path.basename(each) for each in files}) == len(files)
    names = {}
    for file, objective, own_flags in problems:
        name = "standard input" if file == "-" else os.path.basename(file) if is_short else file
        parts = [name, objective * (len(objectives) > 1), own_flags * (len(flags) > 1)]
        names[file, objective, own_flags] = ", ".join(filter(None, parts))
    return names


def cells(records: list[Record], baseline: str) -> list[Cell]:
    """By problem, and then by k. Otherwise they are in the order of the records."""
    references = baseline_means(records, baseline)
    names = problem_names(records)
    blocks: dict[tuple[str, int], dict[tuple[str, int | None], list[Record]]] = {}
    for record in records:
        block = blocks.setdefault((names[problem_of(record)], record["k"]), {})
        block.setdefault((variant_of(record), record.get("jobs")), []).append(record)
    found = []
    for (problem, k), block in blocks.items():
        for (algorithm, jobs), group in block.items():
            ended = [record for record in group if record["status"] == "done"]
            done = [measured(record, references) for record in ended]
            shared = [name for name in (done[0] if done else ()) if all(name in each for each in done)]
            spreads = {name: spread_of([each[name] for each in done]) for name in shared}
            unfinished = [record for record in group if record["status"] != "done"]
            by_loss = any(record.get("judged_by") == "loss" for record in group)
            traces = [record["trace"] for record in ended if record.get("trace")]
            found.append(Cell(algorithm, k, len(group), spreads, unfinished, by_loss, problem, jobs, traces))
    order = list(names.values())
    return sorted(found, key=lambda cell: order.index(cell.problem))


def baseline_among(records: Sequence[Record], wanted: str | None) -> str:
    """By its name in the table, or by its algorithm's. By default the first."""
    names = list(dict.fromkeys(map(variant_of, records)))
    if wanted is None or wanted in names:
        return wanted or names[0]
    for name in names:
        if name.startswith((f"{wanted} ε=", f"{wanted}:")):
            return name
    raise unknown_name("baseline", wanted, names)
