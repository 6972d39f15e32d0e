"""The summary's rows on costs, groups and targets."""

from collections.abc import Mapping
from typing import Any

from submax.cli.text import number

SHOWN_GROUPS = 12
LONGEST_NAME = 30


def is_limited(parameters: Mapping[str, Any]) -> bool:
    return any(parameters.get(name) is not None for name in ("budget", "per_group", "quotas"))


def all_digits(amount: float) -> str:
    """With all its digits, or a cost might seem to equal a budget that it is over."""
    return f"{amount:,.15g}"


def describe_limits(found: Mapping[str, Any]) -> dict[str, str]:
    """From the JSON of a run or of a set."""
    rows = {}
    budget = found["parameters"].get("budget")
    if found.get("cost") is not None:
        rows["spent"] = all_digits(found["cost"]) + (
            "" if budget is None else f" of a budget of {all_digits(budget)}"
        )
    if counts := found.get("group_counts"):
        rows["groups"] = _counts(counts)
    return rows


def _counts(counts: Mapping[Any, int]) -> str:
    pairs = list(counts.items())
    rest: list[int] = []
    if len(pairs) > SHOWN_GROUPS:
        pairs.sort(key=lambda pair: -pair[1])
        pairs, rest = pairs[: SHOWN_GROUPS - 2], [count for _, count in pairs[SHOWN_GROUPS - 2 :]]
    text = ", ".join(f"{_cut(str(name))}: {count:,}" for name, count in pairs)
    return f"{text}; {sum(rest):,} in {len(rest):,} more groups, which --json lists" if rest else text


def _cut(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 3]}..."


def describe_target(found: Mapping[str, Any]) -> str:
    parameters = found["parameters"]
    target = parameters.get("target")
    if "target_loss" in parameters:
        text = f"a loss of {all_digits(parameters['target_loss'])} at most"
    elif "target_mean" in parameters:
        unit = " km" * (parameters.get("metric") == "haversine")
        text = f"a mean of {all_digits(parameters['target_mean'])}{unit} at most"
    else:
        text = f"{target} of the value of all items" if isinstance(target, str) else all_digits(target)
    if isinstance(target, str) and found["target_value"] is not None:
        text += f", that is {number(found['target_value'])}"
    if target is not None and found["target_loss"] is not None:
        text += f", or a loss of {number(found['target_loss'])}"
    return f"{text}; {'reached' if found['reaches_target'] else 'not reached'}"


def describe_cost_bound(found: Mapping[str, Any], size: int) -> str:
    bound, cost = found["cost_bound"], found["cost"]
    if cost is None:
        if bound >= size:
            return "optimal: no fewer items reach the target"
        return f"the target needs at least {number(bound)} item{'s' * (bound != 1)}"
    if bound >= cost:
        return "optimal: no cheaper set reaches the target"
    return f"no set that costs less than {all_digits(bound)} reaches the target"
