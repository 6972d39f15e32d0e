"""Results for people to read."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from submax.algorithms.spec import GREEDY_RATIO, Guarantee
from submax.cli.limits.wording import describe_cost_bound, describe_limits, describe_target, is_limited
from submax.cli.rendering import facts_table, plain_table, rendered
from submax.cli.text import number, printable
from submax.data.report import mean_divisor, total_weight
from submax.result import Result
from submax.support.arrays import Floats
from submax.support.memory import size_text

Facts = dict[str, str | Text]  # by their labels

SHOWN_ITEMS = 10
OPTIMAL_GAP = 1e-8
STATISTICAL = "(statistical, at 99.9% confidence)"
SIZES = "nodes edges arcs sets elements users movies ratings points items features"


def describe_input(facts: Mapping[str, Any]) -> dict[str, str]:
    """Every fact about the input: the sizes on one row, and how it was read on another."""
    rest = dict(facts)
    name = rest.pop("file", "")
    if rest.get("directed"):
        rest["arcs"] = rest.pop("edges")
    sizes = [f"{rest.pop(size):,} {size}" for size in SIZES.split() if size in rest]
    sizes += [word if rest.pop(word) else f"un{word}" for word in ("directed", "weighted") if word in rest]
    reading = [phrase for key, value in rest.items() if (phrase := _phrase(key, value))]
    return {"file": name, "input": ", ".join(sizes), "read as": ", ".join(reading)}


def _phrase(key: str, value: object) -> str:
    words = key.replace("_", " ")
    if key == "header":
        return "header" if value else "no header"
    if key == "matrix":
        return "similarities " + ("kept in memory" if value == "held" else "worked out as needed")
    if not value or value is True:
        return words if value else ""
    if isinstance(value, list):
        listed = " ".join(map(str, value if len(value) <= 6 else [*value[:3], "...", value[-1]]))
        return f"{words} [{listed}]"
    if key == "total_weight" and isinstance(value, int | float):
        return f"{words} {number(value)}"
    if isinstance(value, int):
        return f"{value:,} {words}"
    return {"delimiter": f"{value}-separated", "format": str(value)}.get(key, f"{words} {value}")


def describe_value(found: Mapping[str, Any], size: int) -> Facts:
    """The first rows, from the JSON of a run or of a set. What it is judged by leads."""
    items = f" with {size:,} of {found['n']:,} items"
    if found["judged_by"] == "loss":
        return {"loss": Text.assemble((number(found["loss"]), "bold green"), items, _mean_loss(found))}
    error = "" if found["standard_error"] is None else f" ± {found['standard_error']:.3g} (standard error)"
    rows: Facts = {"value": Text.assemble((number(found["value"]), "bold green"), error, items)}
    if found["loss"] is not None:
        rows["loss"] = number(found["loss"]) + _mean_loss(found)
    return rows


def _mean_loss(found: Mapping[str, Any]) -> str:
    facts = found["input"]
    is_weighted = "total_weight" in facts
    total = mean_divisor(found["objective"], facts, found["n"])
    if total is None:
        return ""
    mean = found["loss"] / total
    if found["parameters"].get("metric") == "haversine":
        return f"; a mean of {_roughly(mean)} km"
    return f"; a mean of {number(mean)} {'per unit of weight' if is_weighted else 'a row'}"


def describe_bound(found: Mapping[str, Any]) -> str:
    """Figures are rounded outwards, so that what is shown still holds."""
    bound, ratio, gap, kind = (found[key] for key in ("upper_bound", "certified_ratio", "gap", "bound_kind"))
    if bound is None:
        return "none"
    no_set = "no allowed set" if is_limited(found["parameters"]) else "no set"
    if gap is not None and gap < OPTIMAL_GAP and kind == "proven":
        text = f"optimal: {no_set} does better"
    elif found["loss"] is not None:
        if found["judged_by"] == "loss":
            text = f"{no_set} has a loss below {rounded_outwards(found['loss_bound'], -1)}"
        else:
            text = f"{no_set} has a value above {rounded_outwards(bound, 1)}"
        text += "" if gap is None else f", so the gap is at most {percent_above(gap)}"
    elif found["standard_error"] is not None:
        text = f"{no_set} beats {rounded_outwards(bound, 1)} {STATISTICAL}"
        return text if ratio is None else f"{text}; the estimate is {ratio:.2%} of that"
    else:
        text = f"{no_set} beats {rounded_outwards(bound, 1)}"
        if ratio is not None:
            text += f", so this is at least {math.floor(ratio * 1e4) / 100:.2f}% of the best"
    return _with_caveats(text, found)


def _with_caveats(text: str, found: Mapping[str, Any]) -> str:
    text += if_assumed(found.get("assumes"))
    return f"{text} {STATISTICAL}" if found["bound_kind"] == "statistical" else text


def if_assumed(assumed: list[str] | None) -> str:
    return f", if the function is {' and '.join(assumed)}" if assumed else ""


def rounded_outwards(bound: float, direction: int) -> str:
    shown = number(bound)
    if direction * (bound - float(shown.replace(",", ""))) <= 1e-9 * abs(bound):
        return shown
    half_digit = 0.005 if 1e4 <= bound < 1e15 else 10 ** math.floor(math.log10(abs(bound)) - 5) / 2
    return number(bound + direction * half_digit)


def percent_above(gap: float) -> str:
    """Rounded up, to two decimals or the first digit."""
    decimals = max(2, -math.floor(math.log10(100 * gap))) if gap > 0 else 2
    return f"{math.ceil(gap * 10 ** (decimals + 2) - 1e-9) / 10**decimals:.{decimals}f}%"


def describe_guarantee(guarantee: Guarantee | None) -> str:
    if guarantee is None:
        return "none"
    kind = guarantee.kind
    if guarantee.probability < 1:
        chance = f"with probability {math.floor(guarantee.probability * 1e4) / 1e4:g}"
        kind = chance if kind == "with probability" else f"{kind}, {chance}"
    claim = " (the paper's claim; the steps are reconstructed)" if guarantee.reconstructed else ""
    return f"{math.floor(guarantee.ratio * 1e3) / 1e3:g} of the best, {kind}{claim}"


def ranks_table(result: Result, shown: int) -> Table:
    names = {"id": result.selected, **({"title": result.titles} if result.titles else {})}
    figures: dict[str, Sequence[float | None]] = {"gain": result.gains, "value": result.values()[1:]}
    if losses := result.losses():
        figures = {"gain": result.falls(), "loss": losses}
    if result.served is not None:
        figures["served"] = result.served
    table = plain_table("rank", *names, *figures, right=("rank", *figures))
    for at in range(shown):
        texts = [Text(printable(column[at])) for column in names.values()]
        numbers = ["" if losses and each[at] is None else number(each[at]) for each in figures.values()]
        table.add_row(str(at + 1), *texts, *numbers)
    return table


def _removes_duplicates(result: Result) -> bool:
    return result.objective == "max-min" and "radius" in result.parameters and result.k == result.n


def _outcome(result: Result) -> Facts:
    count = len(result.selected)
    found = result.to_dict()
    has_target = result.reaches_target is not None
    rows = describe_value(found, count)
    if has_target:
        rows["target"] = describe_target(found)
    rows.update(describe_limits(found))
    if result.served is not None and result.parameters.keys() & {"given", "given_rows"}:
        total = total_weight(result.input, result.n)
        served = number(max(total - sum(result.served), 0))
        rows["given"] = f"what you have already serves {served} of {number(total)}"
    if _removes_duplicates(result):
        rows["left out"] = f"{result.n - count:,} items"
    if result.cost_bound is not None:
        rows["proof"] = _with_caveats(describe_cost_bound(found, count), found)
    elif result.upper_bound is not None and not has_target:
        rows["proof"] = describe_bound(found)
    return rows


def _run(result: Result) -> dict[str, str]:
    rows = {}
    has_target = result.reaches_target is not None
    if _removes_duplicates(result) and result.stop_reason in ("reached k", "nothing more fits"):
        return {"run": f"{result.objective}, within a radius of {number(result.parameters['radius'])}"}
    is_free = not has_target and not is_limited(result.parameters)
    if result.stop_reason not in ("reached k", "reached target", "optimal"):
        could_fill = result.stop_reason == "algorithm ended" and len(result.selected) < result.k and is_free
        rows["stopped"] = result.stop_reason + "; --fill goes on to k items" * could_fill
    size = f"k = {result.k:,}, " if is_free else f"at most {result.k:,} items, " * (not has_target)
    rows["run"] = f"{result.objective}, {size}{result.algorithm}, seed {result.seed}"
    if result.loss is None or result.judged_by == "value":
        before, after = result.unpolished_value, result.value
    else:
        before, after = result.unpolished_loss, result.loss
    if before is not None and before != after:
        rows["run"] += f"; {number(before)} before polish"
    if result.method not in (None, "all pairs"):
        rows["method"] = str(result.method)
    # Beside a proof that says more, the theory is for those who name an algorithm.
    shows_theory = result.algorithm not in ("auto", "exact") or (result.certified_ratio or 0) < GREEDY_RATIO
    if shows_theory and not has_target:
        about = "" if result.loss is None or result.guarantee is None else "; of the value, not of the loss"
        assuming = if_assumed(result.assumes if result.guarantee else None)
        rows["worst case"] = describe_guarantee(result.guarantee) + about + assuming
    return rows


def _cost(result: Result) -> dict[str, str]:
    rows = {}
    seconds = result.seconds
    calls = f" and {result.multilinear_calls:,} multilinear calls" * bool(result.multilinear_calls)
    rows["cost"] = (
        f"{result.queries:,} queries{calls} in {result.rounds:,} rounds; "
        f"{seconds['read']:.2f} s to read, {seconds['solve']:.2f} s to solve"
    )
    if result.passes is not None:
        sent = f", and {size_text(result.bytes_sent)} to and from the cluster" if result.bytes_sent else ""
        rows["passes"] = f"{result.passes:,} over the shards{sent}"
    if result.evaluations is not None:
        checked = f", and {result.check_evaluations or 0:,} to check it" * bool(result.check_evaluations)
        recalled = f", and {result.cached_evaluations:,} from the cache" * bool(result.cached_evaluations)
        workers = "{backend}, {workers} at a time".format_map(result.parameters)
        rows["evaluations"] = f"{result.evaluations:,}{recalled}{checked}; {workers}"
    return rows


def describe_distances(distances: Floats, weights: Floats | None, unit: str) -> str:
    """Of the rows that count, and have a route. The mean and the percentile go by weight."""
    weights = np.ones(len(distances)) if weights is None else weights
    counts = (weights > 0) & np.isfinite(distances)
    if not counts.any():
        return "no row has a route"
    distances, weights = distances[counts], weights[counts]
    order = np.argsort(distances)
    reached = np.cumsum(weights[order])
    percentile = distances[order[np.searchsorted(reached, 0.95 * reached[-1] * (1 - 1e-12))]]
    figures = {
        "mean": np.average(distances, weights=weights),
        "95th percentile": percentile,
        "largest": distances.max(),
    }
    return ", ".join(f"{name} {_roughly(each)}{unit}" for name, each in figures.items())


def _roughly(distance: float) -> str:
    """To four digits, or to a whole number."""
    return number(float(f"{distance:.4g}") if distance < 1e4 else float(round(distance)))


def summary(result: Result, to_file: bool, distances: str | None = None) -> str:
    facts = {
        **_outcome(result),
        **({"distances": distances} if distances else {}),
        **_run(result),
        **_cost(result),
        **describe_input(result.input),
    }
    parts: list[RenderableType] = [facts_table(facts)]
    count = len(result.selected)
    shown = count if to_file or count <= 2 * SHOWN_ITEMS else SHOWN_ITEMS
    if count:
        parts += ["", ranks_table(result, shown)]
    if shown < count:
        parts.append(Text(f"... and {count - shown:,} more. --ids, --csv or --json gives them all.", "dim"))
    return rendered(parts, to_file)
