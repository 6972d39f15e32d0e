"""The flags that say which sets are allowed."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import click

from submax.cli.options import FILE, F, option, together
from submax.errors import UsageError, excerpt
from submax.solve.target.target import KEYWORDS

LIMIT_FLAGS = ("costs", "budget", "groups", "per_group", "quotas")
L = "Which sets are allowed"


def _per_group(_: click.Context, __: click.Parameter, text: str | None) -> int | tuple[int, int] | str | None:
    if text is None or text == "proportional":
        return text
    if not (found := re.fullmatch(r"\s*(?:([0-9]{1,15}):)?([0-9]{1,15})\s*", text)):
        share = " For a share of each group, give it to -k, with --per-group proportional." * ("%" in text)
        raise click.BadParameter(f"{excerpt(text)} is not a count such as 10, 2:10 or proportional.{share}")
    return int(found[2]) if found[1] is None else (int(found[1]), int(found[2]))


def _target(_: click.Context, __: click.Parameter, text: str | None) -> float | str | None:
    if text is None:
        return None
    text = text.strip()
    try:
        figure = float(text.removesuffix("%"))
    except ValueError:
        figure = math.nan
    if not math.isfinite(figure):
        raise click.BadParameter(f"{excerpt(text)} is not a value such as 1500, or a share such as 95%.")
    return text if text.endswith("%") else figure


limit_flags = together(
    option(L, "--costs", metavar="COLUMN|FILE", help="What each item costs."),
    option(L, "--budget", type=float, metavar="B", help="The most that the chosen items may cost."),
    option(L, "--groups", metavar="COLUMN|FILE", help="Each item's group."),
    option(
        L,
        "--per-group",
        metavar="N|MIN:MAX",
        callback=_per_group,
        help="At most N of each group, or MIN to MAX. 'proportional' shares k out by the groups' sizes.",
    ),
    option(L, "--quotas", type=FILE, metavar="FILE", help="A group, its least and its most on each row."),
)


def target_flags(text: str) -> Callable[[F], F]:
    return together(
        option(L, "--target", metavar="X|P%", callback=_target, help=text),
        option(L, "--target-loss", type=float, metavar="X", help="The same for a loss of X at most."),
        option(
            L, "--target-mean", type=float, metavar="X", help="The same for the mean loss, such as in km."
        ),
    )


def take_targets(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove these flags, and return them as the keywords of `maximize`."""
    return {name: flags.pop(name) for name in KEYWORDS}


def take_limits(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove these flags, and return those that were given. What needs no input is checked at once."""
    limits = {name: value for name in LIMIT_FLAGS if (value := flags.pop(name)) is not None}
    if "budget" in limits and "costs" not in limits:
        raise UsageError("--budget needs each item's cost. Pass --costs too.")
    if "groups" not in limits and (limits.keys() & {"per_group", "quotas"}):
        raise UsageError("--per-group and --quotas need each item's group. Pass --groups too.")
    return limits


def limits_size(limits: Mapping[str, Any]) -> bool:
    """Whether k may be left out."""
    return bool(limits.keys() & {"budget", "per_group", "quotas"})


def limit_files(limits: Mapping[str, Any]) -> list[str | None]:
    return [limits.get(name) for name in ("costs", "groups", "quotas")]
