"""For each row of docs/reference/refusals.md: whether the refusal is true of a case, given its `Truth`."""

import numpy as np

from cross_product.case import TARGETS
from cross_product.objectives import KINDS

TAKE_ALL = {"auto", "exact", "greedy", "lazy-greedy"}
TAKE_ONE = {"par-skp": {"budget"}, "par-ssp": {"groups"}}


def has_stray_flag(truth):
    return any(
        term.options.keys() - {*KINDS[term.kind].options, "scores", "score_weight", "gamma"}
        for term in truth.case.terms
    )


def weighs_nothing(truth):
    def counted(term):
        weights = np.array(term.options.get("weights", [1]))
        is_of_elements = KINDS[term.kind].form == "sets" and "weights" in term.options
        return weights[np.any(term.data, axis=0)] if is_of_elements else weights

    return any(not counted(term).any() for term in truth.case.terms)


def has_no_element(truth):
    return any(KINDS[term.kind].form == "sets" and not np.any(term.data) for term in truth.case.terms)


def names_an_empty_group(truth):
    return not set(truth.settings["quotas"]) <= set(truth.groups)


def lacks_constraint(truth):
    asked = truth.settings.keys() & {"budget", "groups", *TARGETS}
    name = truth.case.algorithm
    has_minimum = truth.settings.get("per_group") == "proportional" or any(
        least for least, _ in truth.ranges.values()
    )
    is_beyond = not asked <= TAKE_ONE.get(name, set()) or has_minimum
    return name not in TAKE_ALL and is_beyond


def allows_nothing(truth):
    return not truth.allowed


def names_columns_late(truth):
    """The library has built the objective before it hears of costs or groups."""
    return truth.case.in_columns and truth.case.through == "library"


def is_out_of_reach(truth):
    return truth.least_cost is None


REFUSALS = {
    "does not apply to": has_stray_flag,
    "is for features": has_stray_flag,
    "is for max-cover on a table": has_stray_flag,
    "--weights are all 0": weighs_nothing,
    "has no sets": has_no_element,
    "is not submodular, and takes only": lambda truth: (
        truth.case.is_bottleneck or truth.case.holds("sensors")
    ),
    "cannot be scaled or added": lambda truth: truth.case.is_bottleneck,
    "is for k-center and max-min": lambda truth: truth.case.algorithm == "farthest-first",
    "trusts old gains": lambda truth: truth.case.holds("sensors"),
    "has no exact search": lambda truth: truth.case.holds("spacing") and truth.case.algorithm == "exact",
    "takes no costs": lambda truth: truth.case.holds("spacing") and truth.case.has("costs"),
    "target is a radius alone": lambda truth: truth.case.is_bottleneck and truth.case.has(*TARGETS),
    "does not take": lacks_constraint,
    "cannot meet a minimum": lacks_constraint,
    "--fill goes on to exactly k": lambda truth: (
        truth.case.has("fill") and truth.case.has("budget", "groups", *TARGETS)
    ),
    "--per-group proportional shares out k": lambda truth: "k" not in truth.settings,
    "There is no group": names_an_empty_group,
    "no item is in the group": names_an_empty_group,
    "is both given and included": lambda truth: truth.included & set(truth.case.given),
    "is both included and excluded": lambda truth: truth.included & set(truth.settings["exclude"]),
    "included items count towards it": allows_nothing,
    "the included items cost": allows_nothing,
    "of its items are included": allows_nothing,
    "to choose from": allows_nothing,
    "the groups' minimums": allows_nothing,
    "--target needs a monotone objective": lambda truth: not truth.is_monotone,
    "is judged by a loss": lambda truth: not truth.has_loss or truth.score_parts,
    "which is a feature of the input": names_columns_late,
    "tanimoto takes 0 and 1": names_columns_late,
    "The target is": is_out_of_reach,
}
