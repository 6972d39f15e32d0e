"""The rows of a comparison: each an algorithm with its settings."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from submax.algorithms.registry import ALGORITHMS
from submax.constraints.spec import ConstraintSpec
from submax.errors import UsageError, flag
from submax.objectives.base import Objective
from submax.objectives.protocols import Bottleneck
from submax.solve.choice import Choice

# The first of each is the default baseline.
MONOTONE_SET = ("lazy-greedy", "fast", "ls-pgb", "ltlg", "threshold-greedy", "random")
GENERAL_SET = ("iterated-greedy", "atg", "ast", "pig", "pitg", "fast-random-greedy")
NOT_SUBMODULAR_SET = ("greedy", "auto", "random")
LIMITED_SET = ("lazy-greedy", "auto", "par-skp", "par-ssp")


class Variant(NamedTuple):
    text: str  # as the user named it
    choice: Choice
    settings: Mapping[str, Any]  # from the flags


def default_algorithms(objective: Objective, constraints: ConstraintSpec, has_minimums: bool) -> list[str]:
    if isinstance(objective, Bottleneck):
        return ["farthest-first", "auto"]
    kinds = {"budget": constraints.budget is not None, "quotas": constraints.has_quotas}
    needed = {kind for kind, is_asked in kinds.items() if is_asked}
    if not objective.submodular:
        return [name for name in NOT_SUBMODULAR_SET if needed <= set(ALGORITHMS[name].takes)]
    if needed:
        able = [name for name in LIMITED_SET if needed <= set(ALGORITHMS[name].takes)]
        return [name for name in able if not (has_minimums and name == "par-ssp")]
    return list(MONOTONE_SET if objective.monotone else GENERAL_SET)


def variants_of(algorithms: Sequence[str], settings: Mapping[str, Any]) -> dict[str, Variant]:
    """By their names in a table. Every setting must apply to one of the algorithms, and is checked.

    `epsilon` may be a list, and an algorithm that takes it then has a variant for each.
    """
    choices = {text: Choice.of(text) for text in algorithms}
    for setting in settings:
        if not any(setting in choice.algorithm.defaults for choice in choices.values()):
            raise UsageError(f"{flag(setting)} applies to none of {', '.join(algorithms)}. Leave it out.")
    variants = {}
    for text, choice in choices.items():
        open_settings = choice.algorithm.defaults.keys() - choice.stated.keys()
        given = {name: value for name, value in settings.items() if name in open_settings}
        epsilons = list(dict.fromkeys(np.atleast_1d(given.get("epsilon", [])).tolist()))
        for each in [{**given, "epsilon": epsilon} for epsilon in epsilons] or [given]:
            choice.settings(each)
            variants[f"{text} ε={each['epsilon']}" if len(epsilons) > 1 else text] = Variant(
                text, choice, each
            )
    return variants
